"use strict";

startTable();
startScenario();
startTrends();
$("envelope").onchange = () => setOpen(state.open);
