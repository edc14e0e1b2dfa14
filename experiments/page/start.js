"use strict";

startTable();
startScenario();
requestAnimationFrame(() => setTimeout(startTrends)); // the many small charts, after the first paint
$("envelope").onchange = () => setOpen(state.open);
