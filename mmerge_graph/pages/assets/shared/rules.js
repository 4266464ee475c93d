// Showing a grammar: its rules, a typed sentence's tree, and the verdict on that sentence.

const MOST_ALTERNATIVES = 60;
const [FEW_RULES, MANY_RULES] = [6, 40];
const WIDEST_NAME = 6; // ems: a longer name pushes only its own arrow along
const MOST_EXPECTED = 6;
const LONGEST_SENTENCE = 300; // tokens
const TREE = { type: 13, level: 32, gap: 12, margin: 8 };

const symbolText = (symbol) => html("bdi", { className: "token" in symbol ? "token" : "category" }, symbol.inRule ?? symbol.shown);
const nodesOf = (tree) => (tree ? [tree, ...tree.children.flatMap(nodesOf)] : []);

// A paragraph for each category. The rules whose numbers are `marked` stand out, and are never left out.
function showRules(frame, grammar, marked) {
  const paragraph = (left, rules, most) => {
    const listed = rules.filter((rule, place) => place < most || marked.has(rule.number));
    const sides = listed.map(({ number, right, chance, count }, place) => {
      const look = { className: marked.has(number) ? "side marked" : "side", title: `Probability ${share(chance)}; ${counted(count, "use")}` };
      const items = right.length ? right.flatMap((symbol, at) => [at ? " " : "", symbolText(symbol)]) : ["ε"];
      return html("span", {}, html("span", { className: "bar" }, place ? "| " : "→ "), html("span", look, ...items));
    });
    const onclick = () => whole.replaceWith(paragraph(left, rules, Infinity));
    if (listed.length < rules.length) sides.push(html("button", { onclick }, `${amount(rules.length - listed.length)} more`));
    const whole = html("p", {}, symbolText(left), ...sides.flatMap((side) => [" ", side]));
    return whole;
  };
  const [names, size] = [[...grammar.alternatives.keys()], [...grammar.alternatives.values()].flat().length];
  frame.className = size <= FEW_RULES ? "few" : size > MANY_RULES ? "many" : "";
  frame.style.setProperty("--margin", `${Math.min(Math.max(...names.map(({ shown }) => widthOf(shown, 1))), WIDEST_NAME)}em`);
  frame.replaceChildren(...names.map((left) => paragraph(left, grammar.alternatives.get(left), MOST_ALTERNATIVES)));
}

const pen = html("canvas").getContext("2d");

// The width of bold text in type of this size.
function widthOf(text, size) {
  pen.font = `bold 100px ${getComputedStyle(document.body).fontFamily}`;
  return (pen.measureText(text).width * size) / 100;
}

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
      parts.push(svg("path", { d: `M ${x} ${y + 4} L ${child.x} ${top} V ${child.y - TREE.type}` }));
    }
    parts.push(svg("text", { x, y, class: below.length ? "category" : "token" }, node.symbol.shown));
    return { x, y };
  };
  place(root, TREE.margin, 0);
  const viewBox = `0 0 ${width} ${2 * TREE.margin + TREE.type + TREE.level * floor}`;
  return svg("svg", { viewBox, class: "tree", "font-size": TREE.type }, ...parts);
}

// The rules beside the tree of a sentence. A page supplies #rules, #tree and #parse.
class Parsing {
  constructor() {
    this.picture = new Picture(byId("tree"), () => {});
  }

  // Without `marked`, the rules that the tree uses are marked.
  show(grammar, tokens, marked) {
    const result = tokens.length <= LONGEST_SENTENCE ? grammar.read(tokens) : null;
    showRules(byId("rules"), grammar, marked ?? new Set(nodesOf(result?.tree).map(({ rule }) => rule?.number)));
    this.picture.setImage(result?.tree ? treeImage(result.tree) : svg("svg", { viewBox: "0 0 1 1" }));
    const tooLong = `The page parses up to ${LONGEST_SENTENCE} tokens. For more, use mm.parse.`;
    byId("parse").replaceChildren(...(result ? parseVerdict(grammar, tokens, result) : [tooLong]));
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
