// Merging by hand. Each move begins from the setup that the server has checked: `shown.setup`.

const RUN = ["kept", "removed", "basis", "position", "tidied", "pair"];

const runOf = (whole) => Object.fromEntries(RUN.map((name) => [name, whole[name]]));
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
    if (changes) change({ ...runOf(shown.setup), ...changes }, options);
  });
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
  view.picture.pick(pair.map(tailName));
  return { pair };
}

const pickBest = (rank) => move((_, { best }) => best[rank] && pick(best[rank].pair));

function pickTyped() {
  const numbers = numberFields().map((field) => Number(field.value.replace("#", "")));
  move(() => ({ pair: numbers.filter((number) => Number.isInteger(number) && number > 0 && number < 2 ** 31) }));
}

// The pair that Merge would take: the picked one, or with none picked the best.
function pairToMerge({ pair, preview, best }) {
  if (pair.length) return preview && !preview.forbidden.length ? pair : null;
  return best.find((row) => row.allowed)?.pair;
}

function merge() {
  move(({ kept, removed, position, tidied }, hand) => {
    const pair = pairToMerge(hand);
    if (!pair) return null;
    for (const field of numberFields()) field.value = "";
    return {
      kept: [...kept.slice(0, position), Math.min(...pair)],
      removed: [...removed.slice(0, position), Math.max(...pair)],
      tidied: tidied.filter((at) => at <= position),
      position: position + 1,
      pair: [],
    };
  });
}

function step(by) {
  move(({ position }, { stages }) => position + by in stages && { position: position + by, pair: [] });
}

// Dragging the slider must not leave a queue of stages to draw.
function goTo(position) {
  if (shown?.hand && isCurrent()) change({ ...runOf(shown.setup), position, pair: [] });
}

const tidy = () => move(({ tidied, position }) => !tidied.includes(position) && { tidied: [...tidied, position] });
const finish = () => move((_, { best }) => best.some((row) => row.allowed) && {}, { action: "finish" });

function showHand({ hand, setup: { position, tidied } }, action) {
  const { stages, best, pair, preview } = hand;
  view.picture.pick(pair.map(tailName));
  refill(byId("best"), best.length ? best.map((row, rank) => bestRow(row, rank, pair)) : [note("One state is left.")]);
  byId("pair").className = pair.length ? "picked" : "";
  if (!numberFields().includes(document.activeElement)) {
    numberFields().forEach((field, place) => (field.value = pair[place] ?? ""));
  }
  const hint = pair.length ? "Now click a second state." : "Click any two states to see what their merge would do.";
  byId("preview").replaceChildren(...(preview ? previewParts(preview) : [note(hint)]));
  byId("merge").textContent = pair.length ? "Merge" : "Merge the best";
  const open = best.some((row) => row.allowed);
  const usable = { merge: pairToMerge(hand), finish: open, undo: position, redo: position + 1 in stages };
  usable.tidy = position && !tidied.includes(position);
  for (const [id, isUsable] of Object.entries(usable)) byId(id).ariaDisabled = !isUsable;

  const last = stages.at(-1)[0];
  let remark = position === stages.length - 1 ? hand.obstacle : null;
  if (best.length && !open) remark ??= "Every merge that is left would admit a counter-example.";
  if (action === "finish") remark = `The search went down to ${counted(last, "state")}. This stage is the most probable.`;
  byId("remark").textContent = remark ?? "";
  Object.assign(byId("slider"), { max: stages.length - 1, value: position });
  byId("slider").setAttribute("aria-valuetext", counted(stages[position][0], "state"));
  placeOnCurve();
}

function placeOnCurve() {
  if (!shown?.hand || !setup.by_hand) return;
  const training = shown.hand.stages;
  const stages = training.map(([states, value]) => ({ states, training: value }));
  drawCurve(byId("curve"), { training, heldOut: [], changes: [], bigram: [] }, stages, shown.setup.position);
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
    field.addEventListener("keydown", (event) => event.key === "Enter" && field.value && merge());
  }
}
