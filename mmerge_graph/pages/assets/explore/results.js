// What follows from a model: its picture, expression and samples, and the bigram graph beside it.

const LONG_EXPRESSION = 44;
// It begins with no mark, which would cut an emoji apart.
const WORD = /(\{[\d,]+\}|\\.\p{M}*|[\p{L}\p{N}][\p{L}\p{M}\p{N}\u200c\u200d]*)/u;
const HOW_TO_READ = "Each path from Start to End spells a sequence. Change the examples, and the graph follows.";

const bigramPicture = new Picture(byId("bigram-picture"));

// The library's drawing has made every token plain text in this markup.
const templateOf = (markup) => html("template", { innerHTML: markup });

function showResults(now, before) {
  byId("bigram").hidden = !now.bigram;
  byId("contrast").hidden = !now.bigram || Boolean(now.grammar);
  arrangeForGrammar(Boolean(now.grammar));
  if (now.picture !== before?.picture || !now.hand !== !before?.hand) {
    view.picture.show(templateOf(now.picture), now.stage.runs, { steady: isSameLayout(now, before) });
  }
  bigramStage = null;
  view.show(now.counts, now.stage, now.examples);
  if (!now.hand && !now.bigram && now.stage.caption.length === 1) byId("caption").append(note(HOW_TO_READ));
  showExpression(byId("expression"), now.expression);
  const isNew = now.samples.some(({ known }) => !known);
  byId("samples-hint").textContent = isNew ? "Reject a wrong one to correct the model." : "None of these is new.";
  byId("went").textContent = now.went;
  refill(byId("samples"), now.samples.map(sampleRow));
  if (!now.bigram) return byId("panes").classList.remove("stacked");
  if (now.bigram.picture !== before?.bigram?.picture) {
    bigramPicture.show(templateOf(now.bigram.picture), now.bigram.stage.runs, { prefix: "bigram-" });
    for (const node of bigramPicture.nodes()) node.removeAttribute("tabindex");
  }
  showCaption(byId("bigram-caption"), now.bigram.stage.caption);
  showExpression(byId("bigram-expression"), now.bigram.expression);
  if (now.grammar) showGrammar(now, before);
  else {
    bigramPicture.light({ chosen: null, path: [], found: [] });
    byId("contrast").replaceChildren(html("h3", {}, "Against the bigram"), ...contrastParts(now.bigram));
  }
  arrangePanes();
}

// Side by side, or one above the other: whichever shows the two graphs larger.
function arrangePanes() {
  if (byId("bigram").hidden || shown.grammar) return byId("panes").classList.remove("stacked");
  const scale = (stacked) => {
    byId("panes").classList.toggle("stacked", stacked);
    const scales = [view.picture, bigramPicture].map(({ frame, size }) =>
      Math.min(frame.clientWidth / size.width, frame.clientHeight / size.height),
    );
    return Math.min(...scales);
  };
  scale(scale(true) > scale(false));
}

function showExpression(element, expression) {
  const text = expression === null ? "too tangled to read as an expression" : expression || "ε";
  // A word keeps its own direction. The words and signs follow in that of most of the letters.
  Object.assign(element, { dir: directionOf(text), title: text });
  element.replaceChildren(...text.split(WORD).map((part, place) => (place % 2 ? html("bdi", {}, part) : part)));
  element.className = expression === null ? "absent" : expression.length > LONG_EXPRESSION ? "long" : "";
}

function sampleRow({ line, shown, known }) {
  const look = { className: "text", dir: "auto", title: "Try it", onclick: () => view.type(line) };
  const wrong = {
    className: "wrong",
    title: "Make it a counter-example",
    ariaLabel: `Reject ${shown}`,
    onclick: () => addNegative(line),
  };
  const verdict = known ? html("small", {}, "an example") : html("button", wrong, "Reject");
  return html("div", { className: known ? "sample known" : "sample" }, html("button", look, shown), verdict);
}

function contrastParts({ same, onlyModel, onlyBigram }) {
  if (same) return [html("p", {}, "The two accept the same sequences.")];
  const side = (name, lines) =>
    lines.length ? [note(`Only ${name} accepts`), strings(lines)] : [];
  return [...side("the bigram graph", onlyBigram), ...side("this model", onlyModel)];
}

function strings(lines, kind = "") {
  return html("div", { className: `strings ${kind}` }, ...lines.map((line) => html("bdi", {}, line)));
}

// Replace a list's rows, and keep the keyboard's place in it.
function refill(list, rows) {
  const row = [...list.children].findIndex((own) => own.querySelector(":focus-visible") || own.matches(":focus-visible"));
  const kind = document.activeElement.classList[0];
  list.replaceChildren(...rows);
  if (row < 0) return;
  const like = [...list.getElementsByClassName(kind)];
  (like[row] ?? like.at(-1) ?? list.querySelector("button"))?.focus();
}
