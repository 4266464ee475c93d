// The report: stepping through stages that were drawn beforehand.

const view = new Inspector((name) => view.choose(name));
const player = new Player(showStage);

function showStage(index) {
  const stage = data.stages[index];
  view.picture.show(byId("pictures").children[index], stage.runs);
  view.show(data.counts[stage.counts], stage, data.examples);
  placeOnCurve();
  return stage.caption[0][0];
}

function placeOnCurve() {
  if (data.curve && data.stages.length > 1) drawCurve(byId("curve"), data.curve, data.stages, player.index);
}

byId("curve").addEventListener("click", (event) => player.moveTo(notchAt(event, data.stages.length - 1)));
addEventListener("resize", placeOnCurve);
if (!data.curve) byId("curve").setAttribute("hidden", "");
listenForKeys({ ...player.keys, "/": () => view.search.focus(), Escape: () => view.clear() });
player.start(data.stages.length, data.opening);
