// Showing a grammar: its rules, a typed sentence's tree, and the verdict on that sentence.

const MOST_ALTERNATIVES = 60;
const [FEW_RULES, MANY_RULES] = [6, 40];
const WIDEST_NAME = 8; // ems: a longer name pushes only its own arrow along
const MOST_EXPECTED = 6;
const LONGEST_SENTENCE = 300; // tokens
const TREE = { type: 13, level: 32, gap: 12, margin: 8 };

const symbolText = (symbol) => html("bdi", { className: "token" in symbol ? "token" : "category" }, symbol.inRule ?? symbol.shown);
const nodesOf = (tree) => (tree ? [tree, ...tree.children.flatMap(nodesOf)] : []);

// A paragraph for each category. Marking rules redraws only the paragraphs that change.
class RuleList {
  constructor(frame, grammar) {
    Object.assign(this, { frame, grammar, marked: new Set(), opened: new Set() });
    const names = [...grammar.alternatives.keys()];
    const size = [...grammar.alternatives.values()].flat().length;
    this.paragraphs = new Map(names.map((left) => [left, html("p", {}, symbolText(left), this.sides(left))]));
    frame.className = size <= FEW_RULES ? "few" : size > MANY_RULES ? "many" : "";
    frame.style.setProperty("--margin", `${Math.min(Math.max(...names.map(({ shown }) => widthOf(shown, 1))), WIDEST_NAME)}em`);
    frame.replaceChildren(...this.paragraphs.values());
  }

  // The rules with these numbers stand out, and are never left out.
  mark(numbers) {
    const before = this.marked;
    this.marked = numbers;
    for (const [left, rules] of this.grammar.alternatives) {
      if (rules.some(({ number }) => before.has(number) !== numbers.has(number))) this.redraw(left);
    }
  }

  scrollToMarked() {
    const first = this.frame.querySelector(".marked")?.getBoundingClientRect();
    const { top, bottom, height } = this.frame.getBoundingClientRect();
    if (first && (first.top < top || first.bottom > bottom)) this.frame.scrollTop += first.top - top - height / 3;
  }

  redraw(left) {
    this.paragraphs.get(left).lastChild.replaceWith(this.sides(left));
  }

  sides(left) {
    const rules = this.grammar.alternatives.get(left);
    const listed = rules.filter(({ number }, place) => place < MOST_ALTERNATIVES || this.opened.has(left) || this.marked.has(number));
    const sides = listed.map((rule, place) => {
      const items = rule.right.length ? rule.right.flatMap((symbol, at) => [at ? " " : "", symbolText(symbol)]) : ["ε"];
      const side = html("span", { className: this.marked.has(rule.number) ? "side marked" : "side" }, ...items);
      side.onpointerenter = () => (side.title = `Probability ${share(rule.chance)}; ${counted(rule.count, "use")}`);
      return html("span", {}, html("span", { className: "bar" }, place ? " | " : "→ "), side);
    });
    const onclick = () => this.opened.add(left) && this.redraw(left);
    if (listed.length < rules.length) sides.push(html("button", { onclick }, `${amount(rules.length - listed.length)} more`));
    return html("span", { className: "sides" }, ...sides);
  }
}

const pen = html("canvas").getContext("2d");
pen.font = `bold 100px ${getComputedStyle(document.body).fontFamily}`;

// The width of bold text in type of this size.
const widthOf = (text, size) => (pen.measureText(text).width * size) / 100;

// A tree as an SVG element, for a Picture. The tokens stand on one line, as a sentence.
function treeImage(tree) {
  const measure = (node) => {
    node.inner = node.children.reduce((sum, child) => sum + measure(child), 0);
    return (node.width = Math.max(node.inner, widthOf(node.symbol.shown, TREE.type) + TREE.gap));
  };
  const withEmpties = (node) => {
    const children = node.rule && !node.children.length ? [{ symbol: { shown: "ε" }, children: [] }] : node.children.map(withEmpties);
    return { ...node, children };
  };
  const root = withEmpties(tree);
  const width = measure(root) + 2 * TREE.margin;
  const depthOf = (node) => Math.max(0, ...node.children.map((child) => 1 + depthOf(child)));
  const floor = depthOf(root);
  const words = nodesOf(root).map(({ symbol }) => symbol.token ?? "");
  const mirrored = directionOf(words.join("")) === "rtl";

  const parts = [];
  const place = (node, left, depth) => {
    left += (node.width - (node.inner || node.width)) / 2;
    const below = node.children.map((child) => place(child, (left += child.width) - child.width, depth + 1));
    const middle = mirrored ? width - left - node.width / 2 : left + node.width / 2;
    const x = below.length ? (below[0].x + below.at(-1).x) / 2 : middle;
    const y = TREE.margin + TREE.type + TREE.level * (below.length ? depth : floor);
    for (const child of below) {
      const top = y + TREE.level - TREE.type;
      parts.push(svg("path", { class: node.guessed ? "guessed" : "", d: `M ${x} ${y + 4} L ${child.x} ${top} V ${child.y - TREE.type}` }));
    }
    parts.push(svg("text", { x, y, class: below.length ? "category" : "token" }, node.symbol.shown));
    return { x, y };
  };
  place(root, TREE.margin, 0);
  const viewBox = `0 0 ${width} ${2 * TREE.margin + TREE.type + TREE.level * floor}`;
  return svg("svg", { viewBox, class: "tree", "font-size": TREE.type }, ...parts);
}

// A grammar's rules after each of its steps, and the tree that they give a sentence.
// A page supplies #rules, #tree and #parse. `onStage` is to `parse` its sentence again.
class GrammarSteps {
  constructor(caption, onStage, prefix) {
    Object.assign(this, { caption, onStage });
    this.picture = new Picture(byId("tree"));
    this.player = new Player((index) => this.showStage(index), prefix);
  }

  // It opens at the finished grammar.
  load({ rules, captions }) {
    Object.assign(this, { table: rules, captions });
    this.player.start(captions.length, captions.length - 1);
  }

  get isFinished() {
    return this.player.index === this.captions.length - 1;
  }

  showStage(index) {
    const { stages } = this.table;
    this.grammar = new Grammar(this.table, stages[index]);
    this.rules = new RuleList(byId("rules"), this.grammar);
    const earlier = new Map(stages[Math.max(index - 1, 0)]);
    this.fresh = new Set(stages[index].filter(([number, count]) => count > (earlier.get(number) ?? 0)).map(([number]) => number));
    const [title, size] = this.captions[index];
    showCaption(this.caption, [[`${this.isFinished ? "The grammar" : "So far"}: ${size}`], [title, "var(--orange)"]]);
    this.onStage();
    this.rules.scrollToMarked();
    return title;
  }

  // The rules that the step made, or uses more, are marked; with `marksTree`, those of the tree.
  parse(tokens, marksTree = false) {
    const result = tokens.length <= LONGEST_SENTENCE ? this.grammar.read(tokens) : null;
    this.rules.mark(marksTree ? new Set(nodesOf(result?.tree).map(({ rule }) => rule?.number)) : this.fresh);
    this.picture.setImage(result?.tree ? treeImage(result.tree) : svg("svg", { viewBox: "0 0 1 1" }));
    const tooLong = `The page parses up to ${LONGEST_SENTENCE} tokens. For more, use mm.parse.`;
    byId("parse").replaceChildren(...(result ? parseVerdict(this.grammar, tokens, result) : [tooLong]));
    return result;
  }
}

function parseVerdict(grammar, tokens, { sum, best, failsAt, expected, couldEnd }) {
  if (failsAt === null) {
    const others = sum - best > 1e-9 ? [" over all its trees; this one has ", ...probability(best)] : [];
    return ["Probability ", html("b", {}, ...probability(sum)), ...others];
  }
  const quoted = (text) => html("span", {}, "“", html("bdi", {}, text), "”");
  const culprit = grammar.tokens.get(tokens[failsAt])?.shown ?? tokens[failsAt];
  const where = failsAt === tokens.length ? ["it ends too early"] : [`token ${failsAt + 1}, `, quoted(culprit), ", cannot come here"];
  const choices = expected.slice(0, MOST_EXPECTED).map(({ shown }) => quoted(shown));
  if (expected.length > MOST_EXPECTED) choices.push(`one of ${amount(expected.length - MOST_EXPECTED)} more`);
  if (couldEnd) choices.push("the end");
  const listed = choices.flatMap((choice, place) => [place ? (place < choices.length - 1 ? ", " : " or ") : "", choice]);
  return [html("b", { className: "refusal" }, "No tree: "), ...where, ". Expected ", ...listed, "."];
}
