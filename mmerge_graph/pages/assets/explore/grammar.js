// The Grammar view: the bigram graph, the flat graph and the rules, and sentences that tell them apart.

const RUNGS = ["Bigram", "Flat", "Grammar"];

const parsing = new Parsing();
let ladder = null;

// The box to try a sequence in stands where its answer does.
function arrangeForGrammar(isOn) {
  if (document.body.classList.contains("grammar") === isOn) return;
  document.body.classList.toggle("grammar", isOn);
  byId(isOn ? "parse" : "details").before(byId("trial"));
}

function showGrammar(now) {
  const { rules, title, witnesses, remarks } = now.grammar;
  ladder = { grammar: new Grammar(rules, rules.stages[0]), bigram: new Stage(now.bigram.counts, now.bigram.stage) };
  byId("rules-title").textContent = title;
  const head = html("tr", {}, html("td"), ...RUNGS.map((name) => html("th", {}, name)));
  const rows = witnesses.map(({ line, shown, verdicts }) => {
    const look = { className: "text", dir: "auto", title: "Try it", onclick: () => view.type(line) };
    return html("tr", {}, html("td", {}, html("button", look, shown)), ...verdicts.map((verdict) => html("td", {}, tick(verdict))));
  });
  byId("witnesses").replaceChildren(...(rows.length ? [html("table", {}, head, ...rows)] : []), ...remarks.map(note));
  showSentence();
}

const tick = (accepts) => html("b", { className: accepts ? "accepts" : "refusal", title: accepts ? "Accepts it" : "Rejects it" }, accepts ? "✓" : "✕");

// The typed sentence, or else an example that shows much of the grammar.
const sentenceOnShow = () => view.sequence.value || shown.grammar.example;

function showSentence() {
  if (!shown?.grammar || !ladder) return;
  const { grammar, bigram } = ladder;
  const line = sentenceOnShow();
  const tokens = line === view.emptyLine ? [] : grammar.split(line);
  const typed = Boolean(view.sequence.value);
  const result = parsing.show(grammar, tokens, typed ? null : new Set());
  const paths = [bigram.read(tokens), view.stage.read(tokens)];
  bigramPicture.light({ chosen: null, path: typed ? pathOf(paths[0]) : [], found: [] });
  const verdicts = [...paths, result].flatMap((one, rung) => (one ? [html("span", {}, tick(one.failsAt === null), ` ${RUNGS[rung]}`)] : []));
  byId("verdicts").replaceChildren(...(typed ? verdicts : []));
  view.sequence.placeholder = shown.grammar.example;
  for (const button of byId("files").querySelectorAll("[data-kind^=tree]")) button.disabled = !result?.tree;
}
