// The side panel: a typed sequence's verdict, the tokens found, and a state's details.
// `view` is the Inspector.

const MOST_ROWS = 200;
const MOST_UNSEEN = 10;
const MOST_EXAMPLES = 5;
const MOST_TRIES = 300;

const word = (view, token) => html("bdi", {}, view.stage.spell(token));

function stateLabel(view, state, boundary) {
  if (state === BOUNDARY) return [boundary];
  const { names, classes, outputs } = view.stage;
  const name = names.get(state) ?? classes.get(state);
  const tokens = name ? [] : outputs.ranked(state).slice(0, 3).map(([token]) => token);
  return [html("b", {}, `#${state}`), " ", name ? html("bdi", {}, name) : "", ...wordList(view, tokens)];
}

const wordList = (view, tokens) => tokens.flatMap((token, place) => [place ? " " : "", word(view, token)]);

// Rows with bars. `chance` turns a count into a share. `describe` gives an entry's label, and the
// node that it leads to, if any.
function bars(view, entries, chance, describe) {
  const rows = entries.slice(0, MOST_ROWS).map(([key, count]) => {
    const [label, node] = describe(key);
    const action = node ? { onclick: () => view.choose(node) } : {};
    const figure = html("span", {}, `${share(chance(count))} (${amount(count)})`);
    const row = html(node ? "button" : "div", { className: "row", ...action }, html("span", {}, ...label), figure);
    row.style.setProperty("--share", `${100 * chance(count)}%`);
    return row;
  });
  if (entries.length > MOST_ROWS) rows.push(note(`and ${amount(entries.length - MOST_ROWS)} more`));
  return html("div", { className: "rows" }, ...rows);
}

function verdictParts(view, tokens, result) {
  const steps = tokens.map((token, position) => {
    const state = result.states[position];
    if (state === undefined) {
      const failing = position === result.failsAt;
      const sign = html("small", {}, failing ? "✕" : "–");
      return html("span", { className: failing ? "failing" : "unread" }, word(view, token), sign);
    }
    const className = view.picture.has(tailName(state)) ? "" : "undrawn";
    const onclick = () => view.choose(tailName(state));
    return html("button", { className, onclick }, word(view, token), html("small", {}, `#${state}`));
  });
  if (result.failsAt === tokens.length) {
    steps.push(html("span", { className: "failing" }, "End", html("small", {}, "✕")));
  }
  const parts = [html("div", { className: "steps" }, ...steps)];
  if (result.failsAt !== null) return [...parts, html("p", {}, ...failure(view, tokens, result.failsAt))];
  parts.push(html("p", {}, "Probability ", html("b", {}, ...probability(result.sum))));
  parts.push(note(`Natural log ${result.sum.toFixed(4)}; best path alone ${result.best.toFixed(4)}.`));
  if (view.picture.detours.children.length) parts.push(note("Dashes stand for what the picture leaves out."));
  return parts;
}

function failure(view, tokens, position) {
  const lead = html("b", {}, "Outside the language: ");
  if (position === tokens.length) return [lead, "no path can end here."];
  const why = view.stage.emitters.has(tokens[position]) ? "cannot come here" : "is not in the corpus";
  return [lead, `token ${position + 1}, “`, word(view, tokens[position]), `”, ${why}.`];
}

// Each [[token, state], count] for the token itself, or else for tokens that contain the text.
function matches(stage, text) {
  const query = (text.trim() || text).normalize("NFC");
  if (!query) return [];
  const contains = (token) => token.toLowerCase().includes(query.toLowerCase());
  const tokens = stage.emitters.has(query) ? [query] : [...stage.emitters.keys()].filter(contains);
  return tokens
    .flatMap((token) => stage.emitters.ranked(token).map(([state, count]) => [[token, state], count]))
    .sort((a, b) => b[1] - a[1]);
}

function foundParts(view, found) {
  if (!found.length) return [note("No token matches.")];
  const total = found.reduce((sum, [, count]) => sum + count, 0);
  const states = new Set(found.map(([[, state]]) => tailName(state)));
  const drawn = [...states].filter((name) => view.picture.has(name)).length;
  return [
    note(`In ${counted(states.size, "state")}; ${drawn} in the picture.`),
    bars(view, found, (count) => count / (total || 1), ([token, state]) => [
      [word(view, token), " in ", ...stateLabel(view, state)],
      tailName(state),
    ]),
  ];
}

function stateParts(view, name) {
  const { stage } = view;
  const state = stateOf(name);
  const visits = stage.visits.get(state);
  const own = stage.names.has(state) ? `: ${stage.names.get(state)}` : "";
  const title = state ? `State ${state}${own}` : name === "start" ? "Start" : "End";
  const undrawn = view.picture.has(name) ? "" : "; left out of the picture";
  const parts = [html("h2", { tabIndex: -1 }, title), note(counted(visits, "visit") + undrawn)];
  const list = (heading, table, chance, describe) => {
    const entries = table.ranked(state);
    parts.push(html("h3", {}, `${heading} (${amount(entries.length)})`));
    parts.push(bars(view, entries, chance, describe));
  };
  if (state) parts.push(...runParts(view, state), ...outputParts(view, state), ...exampleParts(view, state));
  if (name !== "end") {
    const chance = (count) => stage.edgeChance(state, count);
    list("Goes to", stage.successors, chance, (s) => [stateLabel(view, s, "End"), headName(s)]);
  }
  if (name !== "start") {
    list("Comes from", stage.predecessors, (count) => count / visits, (s) => [stateLabel(view, s, "Start"), tailName(s)]);
  }
  return parts;
}

// The picture draws a run of like states as one. These buttons reach each of them.
function runParts(view, state) {
  const run = view.stage.runs.get(state);
  if (!run) return [];
  const button = (other) => {
    const look = { ariaPressed: String(other === state), onclick: () => view.choose(tailName(other)) };
    return html("button", look, `#${other}`);
  };
  return [html("h3", {}, `In a box of ${run.length} states`), html("div", { className: "run" }, ...run.map(button))];
}

function outputParts(view, state) {
  const { outputs, classes } = view.stage;
  const entries = outputs.ranked(state);
  const chance = (count) => view.stage.outputChance(state, count);
  const unseen = entries.filter(([, count]) => !count).map(([token]) => token);
  const seen = entries.slice(0, entries.length - unseen.length);
  const name = classes.has(state) ? `: ${classes.get(state)}` : "";
  const heading = html("h3", {}, `Outputs (${amount(entries.length)})${name}`);
  const parts = [heading, bars(view, seen, chance, (token) => [[word(view, token)]])];
  if (!unseen.length) return parts;
  const lead = `${amount(unseen.length)} unseen, at ${share(chance(0))} each: `;
  const some = wordList(view, unseen.slice(0, MOST_UNSEEN));
  return [...parts, html("p", { className: "note" }, lead, ...some, unseen.length > MOST_UNSEEN ? " …" : "")];
}

// Sequences whose Viterbi path passes through a state, with different tokens there if possible.
function exampleParts(view, state) {
  const outputs = view.stage.outputs.row(state);
  const candidates = view.examples.filter((tokens) => tokens.some((token) => outputs.has(token)));
  const [fresh, repeats] = [new Map(), []];
  for (const tokens of candidates.slice(0, MOST_TRIES)) {
    const { states, failsAt } = view.stage.read(tokens);
    const token = tokens[states.indexOf(state)];
    if (failsAt !== null || token === undefined) continue;
    if (fresh.has(token)) repeats.push([tokens, states]);
    else fresh.set(token, [tokens, states]);
    if (fresh.size >= Math.min(outputs.size, MOST_EXAMPLES) && fresh.size + repeats.length >= MOST_EXAMPLES) break;
  }
  const joiner = view.stage.reading.joiner;
  const buttons = [...fresh.values(), ...repeats].slice(0, MOST_EXAMPLES).map(([tokens, states]) => {
    const at = states.indexOf(state);
    const [from, to] = [Math.max(at - 10, 0), at + 11];
    const words = tokens.slice(from, to).flatMap((token, offset) => {
      const spelled = joiner || token !== " " ? view.stage.spell(token) : token;
      return [offset ? joiner : "", states[from + offset] === state ? html("mark", {}, spelled) : spelled];
    });
    const look = { className: "example", dir: "auto", onclick: () => view.type(joinLine(tokens, view.stage.reading)) };
    return html("button", look, from ? "… " : "", ...words, to < tokens.length ? " …" : "");
  });
  return buttons.length ? [html("h3", {}, view.sampled ? "Sampled from the model" : "Examples"), ...buttons] : [];
}
