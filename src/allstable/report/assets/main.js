// Set up the parts that this page has, and show the bottom matching.

show(state.applied);
const parts = { optima: setUpOptima, graph: setUpGraph, steps: setUpSteps, hasse: setUpHasse, matching: setUpMatching, demand: setUpDemand, search: setUpSearch };
for (const [id, setUp] of Object.entries(parts)) if (byId(id)) setUp();

function drawCharts() {
  drawRanks();
  if (byId("tradeoff")) drawTradeoff();
  if (byId("lotteries")) drawLotteries();
}
listeners.push(drawCharts);
window.onresize = drawCharts;
byId("download").onclick = download;
show(state.applied);
