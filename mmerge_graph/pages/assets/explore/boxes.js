// The left column: examples, counter-examples, and how to read and learn them.

const WEIGHTS = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
const WIDEST_BOX = 40; // characters: the column widens for lines that can then be seen whole
const readings = [
  ["Split automatically", "auto", ""],
  ["Split into characters", "characters", ""],
  ["Split into words", "words", ""],
  ["Split at commas", "words", ","],
];

function listenToBoxes() {
  for (const name of ["examples", "negatives"]) {
    byId(name).addEventListener("input", () => change({ [name]: byId(name).value }, { typing: true }));
  }
  byId("reading").addEventListener("change", ({ target }) => {
    const [, tokens, separator] = readings[target.value];
    change({ tokens, separator, split_punctuation: false });
  });
  byId("weight").max = WEIGHTS.length - 1;
  byId("weight").addEventListener("input", ({ target }) => {
    change({ prior_weight: WEIGHTS[target.value] }, { typing: true });
  });
  byId("classes").addEventListener("change", ({ target }) => change({ classes: target.checked }));
  byId("presets").append(...Object.keys(data.presets).map(presetButton));
  byId("own").addEventListener("click", () => load(recall("own")));
}

// A set replaces the boxes. What the user had typed there can be had back.
function presetButton(name) {
  const onclick = () => {
    if (!presetOnShow() && setup.examples.trim()) remember("own", setup);
    load(data.presets[name]);
  };
  return html("button", { onclick, title: "Load a ready-made set" }, name);
}

function load(other) {
  view.clear();
  change({ ...other, by_hand: setup.by_hand, beside_bigram: setup.beside_bigram });
}

function presetOnShow() {
  return Object.keys(data.presets).find((name) => data.presets[name].examples === setup.examples);
}

function showBoxes() {
  for (const name of ["examples", "negatives"]) {
    if (byId(name).value !== setup[name]) byId(name).value = setup[name];
  }
  const longest = Math.max(...setup.examples.split("\n", 50).map((line) => line.length));
  document.body.style.setProperty("--longest", longest <= WIDEST_BOX ? longest : 0);
  const isInUse = ([, tokens, separator]) => tokens === setup.tokens && separator === setup.separator;
  if (!readings.some(isInUse)) readings.push([`Split at “${setup.separator}”`, setup.tokens, setup.separator]);
  const select = byId("reading");
  while (select.length < readings.length) select.add(new Option(readings[select.length][0], select.length));
  select.value = readings.findIndex(isInUse);
  byId("weight").value = WEIGHTS.indexOf(setup.prior_weight);
  byId("weight").setAttribute("aria-valuetext", `prior weight ${setup.prior_weight}`);
  byId("weight-shown").value = `×${setup.prior_weight}`;
  byId("classes").checked = setup.classes;

  const preset = presetOnShow();
  for (const button of byId("presets").children) button.ariaPressed = button.textContent === preset;
  byId("own").hidden = !preset || !recall("own");
}

function showSizes({ sizes: [sequences, tokens, negatives], tokens: kind }) {
  byId("examples-size").textContent = `${counted(sequences, "line")}, ${counted(tokens, "token")}`;
  byId("negatives-size").textContent = negatives ? amount(negatives) : "";
  byId("reading").options[0].text = setup.tokens === "auto" ? `Automatic: ${kind}` : readings[0][0];
}

function addNegative(line) {
  const { negatives } = setup;
  if (negatives.split("\n").includes(line)) return;
  change({ negatives: `${negatives}${negatives && !negatives.endsWith("\n") ? "\n" : ""}${line}\n` });
  byId("negatives").scrollTop = byId("negatives").scrollHeight;
}
