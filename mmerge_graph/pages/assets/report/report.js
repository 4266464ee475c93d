// The report: stepping through stages that were drawn beforehand.

const PLAY_INTERVAL = 1400;

const slider = byId("slider");
const view = new Inspector((name) => view.choose(name));
let player = null;

function goTo(index) {
  slider.value = index;
  const stage = data.stages[slider.value];
  view.picture.show(byId("pictures").children[slider.value], stage.runs);
  view.show(data.counts[stage.counts], stage, data.examples);
  slider.setAttribute("aria-valuetext", stage.caption[0][0]);
  placeOnCurve();
}

function placeOnCurve() {
  if (data.curve && data.stages.length > 1) {
    drawCurve(byId("curve"), data.curve, data.stages, Number(slider.value));
  }
}

function pause() {
  player = clearInterval(player);
  byId("play").textContent = "Play";
}

function playOrPause() {
  if (player) return pause();
  const advance = () => {
    goTo((Number(slider.value) + 1) % data.stages.length);
    if (slider.value === slider.max) pause();
  };
  byId("play").textContent = "Pause";
  player = setInterval(advance, PLAY_INTERVAL);
  advance();
}

function moveTo(index) {
  pause();
  goTo(index);
}

const KEYS = {
  ArrowLeft: () => moveTo(Number(slider.value) - 1),
  ArrowRight: () => moveTo(Number(slider.value) + 1),
  " ": playOrPause,
  "/": () => view.search.focus(),
  Escape: () => view.clear(),
};
listenForKeys(view.picture, KEYS, { previous: "ArrowLeft", next: "ArrowRight", play: " " });
slider.addEventListener("input", () => moveTo(slider.value));
byId("curve").addEventListener("click", (event) => moveTo(notchAt(event, slider.max)));
addEventListener("resize", placeOnCurve);

slider.max = data.stages.length - 1;
byId("timeline").hidden = data.stages.length < 2;
if (!data.curve) byId("curve").setAttribute("hidden", "");
goTo(data.opening);
