// A grammar's report: its rules after each step, beside the tree that they give one sentence.

const parsing = new Parsing();
const field = byId("sequence");
const { stages, reading } = data.rules;
let grammar = null;
let fresh = new Set();

function showStage(index) {
  grammar = new Grammar(data.rules, stages[index]);
  const earlier = new Map(stages[Math.max(index - 1, 0)]);
  fresh = new Set(stages[index].filter(([number, count]) => count > (earlier.get(number) ?? 0)).map(([number]) => number));
  const [title, size] = data.captions[index];
  showCaption(byId("caption"), [[title], [fresh.size ? `${size}; the marked rules are new, or used more` : size, "var(--muted)"]]);
  showSentence();
  return title;
}

const showSentence = () => parsing.show(grammar, grammar.split(field.value), fresh);

function trySentence(line) {
  field.value = line;
  showSentence();
}

const lines = data.examples.map((tokens) => joinLine(tokens, reading));
byId("sentences").append(...lines.map((line) => html("button", { className: "example", dir: "auto", onclick: () => trySentence(line) }, line || "ε")));
field.value = lines[0] ?? "";
field.addEventListener("input", showSentence);
new Player(stages.length, showStage).start(stages.length - 1, parsing.picture, { "/": () => field.focus() });
