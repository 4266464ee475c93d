// A grammar's report: its rules after each step, beside the tree that they give one sentence.

const field = byId("sequence");
const showSentence = () => steps.parse(steps.grammar.split(field.value));
const steps = new GrammarSteps(byId("caption"), showSentence);

function trySentence(line) {
  field.value = line;
  showSentence();
}

const lines = data.examples.map((tokens) => joinLine(tokens, data.rules.reading));
byId("sentences").append(...lines.map((line) => html("button", { className: "example", dir: "auto", onclick: () => trySentence(line) }, line || "ε")));
field.value = lines[0] ?? "";
field.addEventListener("input", showSentence);
listenForKeys({ ...steps.player.keys, "/": () => field.focus() });
steps.load(data);
