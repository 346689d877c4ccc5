// Set up the parts that this page has, and show its first matching.

const parts = {
  optima: setUpOptima,
  graph: setUpGraph,
  steps: setUpSteps,
  hasse: setUpHasse,
  matching: setUpMatching,
  demand: setUpDemand,
  loads: setUpLoads,
  search: setUpSearch,
};

show(unpacked(data.start));
for (const [id, setUp] of Object.entries(parts)) if (byId(id)) setUp();
listeners.push(drawRanks, () => moveRing());
show(state.applied);
layOutCharts();
window.onresize = layOutCharts;
byId("download").onclick = download;
