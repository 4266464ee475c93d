// The live page. `setup` is what the user wants, and `shown` the server's last view.

const SHORT_WAIT = 0.9; // seconds, which need no progress bar

const view = new Inspector(chooseState, showSentence);
const link = new Link(showProgress, showAnswer);
let setup = null;
let shown = null;

const isCurrent = () => Boolean(shown) && !document.body.classList.contains("stale");

function change(changes, { action = "show", typing = false } = {}) {
  adopt(changes);
  link.send({ setup, action, typing });
}

function adopt(changes) {
  setup = { ...setup, ...changes };
  desks[setup.desk] = setup;
  showDesks();
  showBoxes();
  document.body.classList.toggle("by-hand", setup.by_hand);
  const pressed = { learn: !setup.by_hand && !setup.grammar, "by-hand": setup.by_hand, grammar: setup.grammar, beside: setup.beside_bigram };
  for (const [id, isPressed] of Object.entries(pressed)) byId(id).ariaPressed = isPressed;
  byId("start").value = setup.start;
  if (setup.by_hand || setup.grammar) view.chosen = null;
}

function chooseState(name) {
  if (setup.by_hand) return pickState(name);
  if (setup.grammar) return;
  view.choose(name);
  if (name) byId("details").scrollIntoView({ block: "nearest" });
}

function showProgress({ progress: [description, done], seconds }) {
  if (seconds < SHORT_WAIT) return;
  showNotice(`${description}… ${Math.round(seconds)} s`, "progress", "cancel");
  if (done > 0 && done < 1) byId("progress").value = done;
  else byId("progress").removeAttribute("value");
}

function showNotice(message, ...controls) {
  byId("notice").hidden = !message;
  byId("message").textContent = message;
  for (const id of ["progress", "cancel", "again"]) byId(id).hidden = !controls.includes(id);
}

function lockResults(isLocked) {
  for (const part of document.querySelectorAll(".result")) part.inert = isLocked;
}

function showAnswer(answer) {
  const failed = !answer.view;
  // A download that failed, or was cancelled, leaves the model on show as good as it was.
  const stale = failed && !(wantedFile && answer.action === wantedFile && isCurrent());
  document.body.classList.toggle("stale", stale);
  lockResults(stale);
  for (const id of ["download", "copy"]) byId(id).ariaDisabled = stale;
  if (failed) {
    wantedFile = null;
    showSizes(stale ? null : shown);
    if (answer.cancelled) return showNotice(stale ? "Cancelled." : "", "again");
    return showNotice(answer.error, answer.passing || (answer.action ?? "show") !== "show" ? "again" : null);
  }
  const before = shown;
  shown = answer.view;
  if (answer.action === "finish") {
    if (!isAlike(runOf(setup), runOf(shown.setup))) noteJump(setup, shown.setup);
    adopt(runOf(shown.setup));
  }
  document.body.classList.remove("empty");
  showNotice("");
  showSizes(shown);
  showResults(shown, before);
  if (shown.hand) showHand(shown, answer.action);
  saveIfWanted(answer);
  const run = shown.hand && unshelved(shown.setup);
  if (run) change(run);
}

function setWide(wide) {
  document.body.classList.toggle("wide", wide);
  byId("wide").textContent = wide ? "Show examples" : "Hide examples";
  arrangePanes();
  placeOnCurve();
}

function enter(id) {
  if (byId("boxes").contains(byId(id))) setWide(false);
  byId(id).focus();
}

function backOut() {
  if (document.activeElement.matches(FIELDS)) document.activeElement.blur();
  else if (!byId("cancel").hidden) link.cancel();
  else {
    view.clear();
    forgetTyped();
    pickState(null);
  }
}

const KEYS = {
  l: () => change({ by_hand: false, grammar: false }),
  h: () => change({ by_hand: true, grammar: false }),
  r: () => change({ by_hand: false, grammar: true }),
  e: () => enter("examples"),
  c: () => enter("negatives"),
  t: () => enter("sequence"),
  g: () => Picture.active?.frame.focus(),
  n: () => enter("first"),
  x: () => byId("samples").querySelector(".wrong")?.focus(),
  s: () => change({ seed: setup.seed + 1 }),
  b: () => change({ beside_bigram: !setup.beside_bigram }),
  w: () => setWide(!document.body.classList.contains("wide")),
  ...Object.fromEntries([1, 2, 3, 4, 5].map((number) => [number, () => pickBest(number - 1)])),
  m: merge,
  f: finish,
  a: tidy,
  ArrowLeft: () => (shown?.grammar ? steps.player.keys.ArrowLeft() : step(-1)),
  ArrowRight: () => (shown?.grammar ? steps.player.keys.ArrowRight() : step(1)),
  " ": () => shown?.grammar && steps.player.playOrPause(),
  v: showNextPane,
  u: () => shown?.grammar && byId("guess")?.click(),
  d: openDownloads,
  p: copyPython,
  "?": () => byId("keyboard").showModal(),
  Escape: backOut,
};

function listen() {
  ignoreRepeats();
  listenForKeys(KEYS, {
    ...{ learn: "l", "by-hand": "h", grammar: "r", download: "d", copy: "p", help: "?", wide: "w", beside: "b", more: "s" },
    ...{ merge: "m", finish: "f", tidy: "a", undo: "ArrowLeft", redo: "ArrowRight" },
  });
  listenToDesks();
  listenToBoxes();
  listenToHand();
  listenToGrammar();
  listenToDialogs();
  view.picture.buttons.prepend(byId("tidy"));
  byId("cancel").addEventListener("click", () => link.cancel());
  byId("again").addEventListener("click", () => change({}));
  addEventListener("resize", () => setWide(document.body.classList.contains("wide")));
  addEventListener("pagehide", () => {
    const wide = document.body.classList.contains("wide");
    remember("looking", { sequence: view.sequence.value, chosen: view.chosen, wide });
    remember("journals", journals);
  });
}

function start(opening) {
  if (opening.error) return showNotice(opening.error);
  const looking = recall("looking") ?? { sequence: "", chosen: null, wide: false };
  view.emptyLine = "ε";
  view.sequence.value = looking.sequence;
  view.chosen = looking.chosen;
  [desks, link.job] = [opening.desks, opening.job];
  listen();
  showNotice("");
  adopt(desks[opening.desk]);
  setWide(looking.wide);
  byId("boxes").inert = false;
  link.follow();
}

if (inNotebook) {
  document.documentElement.classList.add("in-cell");
  new ResizeObserver(() => parent.postMessage({ height: document.body.offsetHeight }, "*")).observe(document.body);
  call("opening").then(start);
} else start(data.opening);
