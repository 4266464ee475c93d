// Making elements. Users' text only ever becomes a text node.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function html(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// A count, which a re-estimated model may hold as a fraction.
function amount(number) {
  const digits = number < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 1 };
  return number.toLocaleString("en", digits);
}

const counted = (number, noun) => `${amount(number)} ${noun}${amount(number) === "1" ? "" : "s"}`;
const share = (chance) => (chance && chance < 0.0005 ? chance.toPrecision(1) : chance.toFixed(3));
const note = (text) => html("p", { className: "note" }, text);

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

// The direction in which most of a text's letters are written.
function directionOf(text) {
  const letters = text.match(/\p{L}/gu) ?? [];
  return 2 * letters.filter((letter) => RIGHT_TO_LEFT.test(letter)).length > letters.length ? "rtl" : "ltr";
}

// Text with real superscripts, since few fonts have all the raised digits.
function raised(text) {
  const parts = text.split(/(⁻[⁰¹²³⁴-⁹]+)/);
  return parts.map((part, index) => (index % 2 ? html("sup", {}, part.normalize("NFKC")) : part));
}

function showCaption(frame, caption) {
  const lines = caption.map(([text, colour]) => html("p", { style: `color: ${colour ?? "inherit"}` }, ...raised(text)));
  frame.replaceChildren(...lines);
}

// A probability from its logarithm, however small.
function probability(logarithm) {
  if (logarithm > Math.log(0.001)) return [String(Number(Math.exp(logarithm).toPrecision(4)))];
  const exponent = Math.floor(logarithm / Math.LN10);
  const [digits, carry] = (10 ** (logarithm / Math.LN10 - exponent)).toExponential(3).split("e");
  return [`${digits}·10`, html("sup", {}, `−${-exponent - Number(carry)}`)];
}
