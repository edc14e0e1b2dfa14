"use strict";

startTable();
startScenario();
// The many small charts, after the first paint.
requestAnimationFrame(() => [startMatters, startTrends].forEach((start) => setTimeout(start)));
$("envelope").onchange = () => setOpen([...state.open]);
