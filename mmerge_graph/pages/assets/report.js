// The page: what is chosen, and the controls that change it.

const PLAY_INTERVAL = 1400;
const PAN_STEP = 60;
const ZOOM_STEP = 1.3;

const data = JSON.parse(byId("data").textContent);
const [slider, sequence, search] = ["slider", "sequence", "search"].map(byId);
const view = { picture: new Picture(byId("picture"), choose), choose, type };
let chosen = null;
let player = null;

function goTo(index) {
  slider.value = index;
  const stage = data.stages[slider.value];
  view.stage = new Stage(data.counts[stage.counts], stage.merges);
  view.sampled = !data.examples;
  view.examples = data.examples ?? stage.samples;
  view.picture.show(byId("pictures").children[slider.value]);
  slider.setAttribute("aria-valuetext", stage.caption[0][0]);
  const lines = stage.caption.map(([text, colour]) => html("p", { style: `color: ${colour}` }, ...raised(text)));
  byId("caption").replaceChildren(...lines);
  if (chosen && stateOf(chosen) !== BOUNDARY) {
    // A chosen state is followed through its merges.
    const home = view.stage.homes.get(stateOf(chosen));
    chosen = home ? tailName(home) : null;
  }
  placeOnCurve();
  refresh();
}

function placeOnCurve() {
  if (data.curve && data.stages.length > 1) {
    drawCurve(byId("curve"), data.curve, data.stages, Number(slider.value));
  }
}

function refresh() {
  const tokens = view.stage.split(sequence.value);
  const result = sequence.value ? view.stage.read(tokens) : null;
  const ending = result?.failsAt === null ? ["end"] : [];
  const path = result ? ["start", ...result.states.map(tailName), ...ending] : [];
  const found = matches(view.stage, search.value);
  view.picture.light({ chosen, path, found: found.map(([[, state]]) => tailName(state)) });
  byId("verdict").replaceChildren(...(result ? verdictParts(view, tokens, result) : []));
  byId("found").replaceChildren(...(search.value ? foundParts(view, found) : []));
  const hint = note("Click a state for its outputs, neighbours and examples.");
  byId("details").replaceChildren(...(chosen ? stateParts(view, chosen) : [hint]));
}

function choose(name) {
  const fromPanel = document.activeElement.matches("aside button");
  chosen = name ?? null;
  refresh();
  // The button that was pressed is gone, and the keyboard must not lose its place.
  if (fromPanel) byId("details").querySelector("h2").focus();
}

function type(text) {
  sequence.value = text;
  sequence.focus();
  refresh();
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

function clear() {
  sequence.value = search.value = "";
  choose(null);
}

const KEYS = {
  ArrowLeft: () => moveTo(Number(slider.value) - 1),
  ArrowRight: () => moveTo(Number(slider.value) + 1),
  " ": playOrPause,
  "+": () => view.picture.zoom(ZOOM_STEP),
  "=": () => view.picture.zoom(ZOOM_STEP),
  "-": () => view.picture.zoom(1 / ZOOM_STEP),
  0: () => view.picture.fit(),
  "/": () => search.focus(),
  Escape: clear,
};
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

addEventListener("keydown", (event) => {
  const typing = [sequence, search].includes(event.target) && event.key !== "Escape";
  const pressing = event.key === " " && event.target.matches("button");
  if (typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.shiftKey && PANS[event.key]) view.picture.pan(...PANS[event.key].map((n) => n * PAN_STEP));
  else if (KEYS[event.key]) KEYS[event.key]();
  else return;
  event.preventDefault();
});

const BUTTONS = { previous: "ArrowLeft", next: "ArrowRight", play: " ", "zoom-in": "+", "zoom-out": "-", "zoom-fit": "0" };
for (const [id, key] of Object.entries(BUTTONS)) byId(id).addEventListener("click", KEYS[key]);
slider.addEventListener("input", () => moveTo(slider.value));
sequence.addEventListener("input", refresh);
search.addEventListener("input", refresh);
search.addEventListener("keydown", (event) => {
  if (event.key === "Enter") byId("found").querySelector("button")?.click();
});
byId("curve").addEventListener("click", (event) => {
  const { left, width } = byId("curve").getBoundingClientRect();
  moveTo(Math.round(((event.clientX - left) / width) * slider.max));
});
addEventListener("resize", placeOnCurve);

slider.max = data.stages.length - 1;
byId("timeline").hidden = data.stages.length < 2;
if (!data.curve) byId("curve").setAttribute("hidden", "");
goTo(data.opening);
const hint = view.examples.find((tokens) => tokens.length && tokens.length < 9) ?? [];
sequence.placeholder = hint.map((token) => view.stage.spell(token)).join(view.stage.reading.joiner);
