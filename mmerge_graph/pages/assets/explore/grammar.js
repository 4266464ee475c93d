// The Grammar view: the rules step by step, and a sentence in the grammar and in the two graphs.

const PANES = { "tree-pane": "Grammar", model: "Flat", bigram: "Bigram" };

const steps = new GrammarSteps(byId("step-caption"), showSentence, "step-");
let bigramStage = null;

// The box to try a sequence in stands where its answer does.
function arrangeForGrammar(isOn) {
  if (document.body.classList.contains("grammar") === isOn) return;
  document.body.classList.toggle("grammar", isOn);
  byId(isOn ? "verdicts" : "details").before(byId("trial"));
  steps.player.pause();
}

function listenToGrammar() {
  const tab = ([id, name]) => html("button", { value: id, onclick: () => showPane(id) }, html("span"), id === "tree-pane" ? "Tree" : name);
  byId("verdicts").append(...Object.entries(PANES).map(tab));
  showPane("tree-pane");
}

// One picture at a time has the whole width, so that it can be read.
function showPane(id) {
  for (const tab of byId("verdicts").children) {
    tab.ariaPressed = tab.value === id;
    byId(tab.value).classList.toggle("behind", tab.value !== id);
  }
}

function showNextPane() {
  showPane((byId("verdicts").querySelector("[aria-pressed=true] + *") ?? byId("verdicts").firstElementChild).value);
}

function showGrammar({ grammar, bigram }, before) {
  bigramStage = new Stage(bigram.counts, bigram.stage);
  const head = html("tr", {}, html("td"), ...Object.values(PANES).reverse().map((name) => html("th", {}, name)));
  const rows = grammar.witnesses.map(({ line, shown, verdicts }) => {
    const look = { className: "text", dir: "auto", title: "Try it", onclick: () => view.type(line) };
    return html("tr", {}, html("td", {}, html("button", look, shown)), ...verdicts.map((verdict) => html("td", {}, tick(verdict))));
  });
  byId("witnesses").replaceChildren(...(rows.length ? [html("table", {}, head, ...rows)] : []), ...grammar.remarks.map(note));
  byId("learned").textContent = grammar.remark;
  // The rules get room for about as many lines as the finished grammar has, whichever step is on show.
  const rules = grammar.rules.stages.at(-1).map(([number]) => grammar.rules.rules[number]);
  byId("stage").style.setProperty("--lines", new Set(rules.map(([left]) => left)).size + rules.flat().length / 30);
  // Other samples, or a download, leave the steps where they are.
  if (isAlike(grammar.rules, before?.grammar?.rules)) showSentence();
  else steps.load(grammar);
}

const tick = (accepts) => html("b", { className: accepts ? "accepts" : "refusal", title: accepts ? "Accepts it" : "Rejects it" }, accepts ? "✓" : "✕");

// The typed sentence, or else an example that shows much of the grammar.
const sentenceOnShow = () => view.sequence.value || shown.grammar.example;

function showSentence() {
  if (!shown?.grammar || !bigramStage) return;
  const line = sentenceOnShow();
  const tokens = line === view.emptyLine ? [] : steps.grammar.split(line);
  const typed = Boolean(view.sequence.value);
  const results = [steps.parse(tokens, typed && steps.isFinished), view.stage.read(tokens), bigramStage.read(tokens)];
  bigramPicture.light({ chosen: null, path: typed ? pathOf(results[2]) : [], found: [] });
  results.forEach((result, place) => byId("verdicts").children[place].firstChild.replaceChildren(result ? tick(result.failsAt === null) : ""));
  view.sequence.placeholder = shown.grammar.example;
  if (results[0] && !results[0].tree && steps.isFinished) offerGuess(line);
}

// The library guesses, under the smoothed grammar.
function offerGuess(sentence) {
  const { guess } = shown;
  if (guess?.sentence !== sentence) {
    byId("parse").append(" ", html("button", { id: "guess", title: "Guess the missing rules (U)", onclick: () => change({ guess: sentence }) }, "Guess a tree"));
  } else if (guess.error) byId("parse").append(" ", guess.error);
  else {
    steps.picture.setImage(treeImage(guess.tree));
    byId("parse").replaceChildren(html("b", { className: "guessed" }, "A guess, "), "with rules that the grammar lacks:", strings(guess.rules));
  }
}
