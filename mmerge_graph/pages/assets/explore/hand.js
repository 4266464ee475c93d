// Merging by hand. Each move begins from the setup that the server has checked: `shown.setup`.

const POSTERIOR = "The posterior weighs the fit to the examples, p(S|M), against the model's size.";

// Whether the number boxes hold the user's typing, and not a copy of the picked pair.
let isTyped = false;
let replaced = 0; // how many later merges the merge under way takes the place of

const numberFields = () => [byId("first"), byId("second")];
const laidOutAt = ({ tidied, position }) => Math.max(0, ...tidied.filter((at) => at <= position));

function isSameLayout(now, before) {
  if (!now.hand || !before?.hand || now.setup.basis !== before.setup.basis) return false;
  return laidOutAt(now.setup) === laidOutAt(before.setup);
}

// `plan` gives the changes to make to the run, if any.
function move(plan, options) {
  link.after(() => {
    const changes = shown?.hand && isCurrent() && plan(shown.setup, shown.hand);
    if (changes) changeRun(changes, options);
  });
}

function changeRun(changes, options) {
  shelveIfDropped(shown.setup);
  change({ ...runOf(shown.setup), ...changes }, options);
}

function pickState(name) {
  const state = name ? stateOf(name) : BOUNDARY;
  move((_, { pair }) => {
    if (state === BOUNDARY) return pair.length && pick([]);
    if (pair.includes(state)) return pick(pair.filter((other) => other !== state));
    return pick(pair.length === 1 ? [...pair, state] : [state]);
  });
}

function pick(pair) {
  forgetTyped();
  view.picture.pick(pair.map(tailName));
  return { pair };
}

const pickBest = (rank) => move((_, { best }) => best[rank] && pick(best[rank].pair));

const typedTexts = () => numberFields().map((field) => field.value.trim());
const numberIn = (text) => Number(/^#?\s*(\d{1,9})$/.exec(text)?.[1] ?? NaN);

function pickTyped() {
  isTyped = typedTexts().some(Boolean);
  move(() => ({ pair: typedTexts().map(numberIn).filter(Number.isInteger) }));
}

function forgetTyped() {
  isTyped = false;
  for (const field of numberFields()) field.value = "";
}

// What is wrong with the typed numbers, if anything.
function typingFault({ pair, unknown }) {
  if (!isTyped) return null;
  if (typedTexts().some((text) => text && Number.isNaN(numberIn(text)))) return "Type one state's number in each box.";
  if (unknown.length) return `There is no state ${unknown[0]}.`;
  return typedTexts().every(Boolean) && pair.length < 2 ? "That is the same state twice." : null;
}

// The pair that Merge would take: the picked one, or with none picked or typed the best.
function pairToMerge({ pair, preview, best }) {
  if (pair.length || isTyped) return preview && !preview.forbidden.length ? pair : null;
  return best.find((row) => row.allowed)?.pair;
}

function merge() {
  move((run, hand) => {
    const { kept, removed, position, tidied } = run;
    const pair = pairToMerge(hand)?.toSorted((a, b) => a - b);
    if (!pair) return showPair(hand, true);
    forgetTyped();
    if (isAlike(pair, [kept[position], removed[position]])) return { position: position + 1, pair: [] };
    const next = {
      kept: [...kept.slice(0, position), pair[0]],
      removed: [...removed.slice(0, position), pair[1]],
      tidied: tidied.filter((at) => at <= position),
      position: position + 1,
      pair: [],
    };
    replaced = kept.length - position;
    if (replaced) noteJump(run, { ...run, ...next });
    return next;
  });
}

function step(by) {
  move((run, { stages }) => {
    forgetTyped();
    return stepped(run, stages, by) || { pair: [] };
  });
}

// Dragging the slider must not leave a queue of stages to draw.
function goTo(position) {
  if (!shown?.hand || !isCurrent()) return;
  forgetTyped();
  changeRun({ position, pair: [] });
}

const tidy = () => move(({ tidied, position }) => !tidied.includes(position) && { tidied: [...tidied, position] });

function finish() {
  const plan = (_, { best }) => {
    forgetTyped();
    return best.some((row) => row.allowed) && { pair: [] };
  };
  move(plan, { action: "finish" });
}

function showHand({ hand, setup: run }, action) {
  const { stages, best, pair } = hand;
  const { position, tidied } = run;
  view.picture.pick(pair.map(tailName));
  refill(byId("best"), best.length ? best.map((row, rank) => bestRow(row, rank, pair)) : [note("One state is left.")]);
  showPair(hand);
  const open = best.some((row) => row.allowed);
  const usable = { merge: pairToMerge(hand), finish: open, undo: canStep(run, stages, -1), redo: canStep(run, stages, 1) };
  usable.tidy = position && !tidied.includes(position);
  for (const [id, isUsable] of Object.entries(usable)) byId(id).ariaDisabled = !isUsable;

  let remark = position === stages.length - 1 ? hand.obstacle : null;
  if (best.length && !open) remark ??= "Every merge that is left would admit a counter-example.";
  if (replaced) remark = `This merge took the place of ${counted(replaced, "later merge")}. Undo brings ${replaced > 1 ? "them" : "it"} back.`;
  if (action === "finish") remark = searchRemark(hand, position);
  replaced = 0;
  byId("remark").textContent = remark ?? "";
  byId("caption").append(html("p", { title: POSTERIOR }, `log posterior ${nats(hand.posteriors[position])}`));
  Object.assign(byId("slider"), { max: stages.length - 1, value: position });
  byId("slider").setAttribute("aria-valuetext", counted(stages[position][0], "state"));
  placeOnCurve();
}

// `insisting` is for a user who has asked for a merge that cannot be made.
function showPair(hand, insisting = false) {
  const { pair, preview } = hand;
  byId("pair").className = pair.length ? "picked" : "";
  if (!isTyped) numberFields().forEach((field, place) => (field.value = pair[place] ?? ""));
  const hint = pair.length ? "Now click a second state, or type its number." : "Click any two states to see what their merge would do.";
  const fault = typingFault(hand) ?? (insisting && pair.length === 1 ? hint : null);
  const refusal = fault && [html("p", { className: "refusal" }, fault)];
  byId("preview").replaceChildren(...(refusal ?? (preview ? previewParts(preview) : [note(hint)])));
  byId("merge").textContent = pair.length || isTyped ? "Merge" : "Merge the best";
}

function searchRemark({ stages, posteriors }, position) {
  const reached = `The search went down to ${counted(stages.at(-1)[0], "state")}.`;
  const choice = `Of its stages, this one has the highest log posterior: ${nats(posteriors[position])}.`;
  return `${reached} ${choice} ${POSTERIOR} Undo returns to where it began.`;
}

function placeOnCurve() {
  if (!shown?.hand || !setup.by_hand) return;
  const { stages: training, posteriors } = shown.hand;
  const stages = training.map(([states, value], at) => ({ states, training: value, posterior: posteriors[at] }));
  const posterior = stages.map((stage) => [stage.states, stage.posterior]);
  drawCurve(byId("curve"), { training, posterior, changes: [], bigram: [] }, stages, shown.setup.position);
}

const nats = (loss) => (Math.abs(loss) < 1e-9 ? "0" : loss.toFixed(2).replace("-", "−"));

function bestRow({ pair, loss, allowed }, rank, picked) {
  const look = {
    className: allowed ? "row" : "row refused",
    title: allowed ? "See what it would do" : "It would admit a counter-example",
    ariaPressed: pair.every((state) => picked.includes(state)),
    onclick: () => move(() => pick(pair)),
  };
  const [one, other] = pair.map((state) => html("span", {}, ...stateLabel(view, state)));
  return html("button", look, html("kbd", {}, rank + 1), one, "+", other, html("span", {}, nats(loss)));
}

function previewParts({ loss, isPlain, same, admits, forbidden }) {
  const factor = Math.exp(Math.abs(loss));
  const times = factor < 1e6 ? Number(factor.toPrecision(3)).toLocaleString("en") : "over a million";
  const effect = isPlain && nats(loss) !== "0" ? ` (${times} times ${loss > 0 ? "less" : "more"} probable)` : "";
  const cost = html("p", {}, "Loss ", html("b", {}, nats(loss)), html("small", { title: "The corpus, along its kept paths" }, effect));
  if (forbidden.length) {
    return [cost, html("p", { className: "refusal" }, "It would admit a counter-example:"), strings(forbidden, "forbidden")];
  }
  if (admits.length) return [cost, html("p", {}, "It would newly admit:"), strings(admits)];
  return [cost, html("p", {}, same ? "It admits nothing new." : "No short sequence is newly admitted.")];
}

function listenToHand() {
  byId("start").addEventListener("change", ({ target }) => change({ start: target.value }));
  byId("slider").addEventListener("input", ({ target }) => goTo(Number(target.value)));
  byId("curve").addEventListener("click", (event) => goTo(notchAt(event, byId("slider").max)));
  for (const field of numberFields()) {
    field.addEventListener("input", pickTyped);
    field.addEventListener("keydown", (event) => event.key === "Enter" && typedTexts().some(Boolean) && merge());
  }
  // On the slider itself, the arrows go one stage at a time, even through a search.
  byId("slider").addEventListener("keydown", (event) => event.key.startsWith("Arrow") && !event.shiftKey && event.stopPropagation());
}
