// The left column: examples, counter-examples, and how to read and learn them.

const WEIGHTS = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
const WIDEST_BOX = 40; // characters: the column widens for lines that can then be seen whole
const readings = [
  ["Split automatically", "auto", ""],
  ["Split into characters", "characters", ""],
  ["Split into words", "words", ""],
  ["Read as prose", "prose", ""],
  ["Split at commas", "words", ","],
];

function listenToBoxes() {
  const onTyping = (id, changes) => byId(id).addEventListener("input", ({ target }) => change(changes(target.value), { typing: true }));
  onTyping("examples", (examples) => ({ examples, desk: deskForTyping() }));
  onTyping("negatives", (negatives) => ({ negatives }));
  onTyping("weight", (notch) => ({ prior_weight: WEIGHTS[notch] }));
  byId("reading").addEventListener("change", ({ target }) => {
    const [, tokens, separator] = readings[target.value];
    change({ tokens, separator, split_punctuation: false });
  });
  byId("weight").max = WEIGHTS.length - 1;
  byId("classes").addEventListener("change", ({ target }) => change({ classes: target.checked }));
}

function showBoxes() {
  for (const name of ["examples", "negatives"]) {
    if (byId(name).value !== setup[name]) byId(name).value = setup[name];
  }
  const lengths = setup.examples.split("\n", 50).map((line) => line.length);
  document.body.style.setProperty("--longest", Math.max(0, ...lengths.filter((length) => length <= WIDEST_BOX)));
  const isInUse = ([, tokens, separator]) => tokens === setup.tokens && separator === setup.separator;
  if (!readings.some(isInUse)) readings.push([`Split at “${setup.separator}”`, setup.tokens, setup.separator]);
  const select = byId("reading");
  while (select.length < readings.length) select.add(new Option(readings[select.length][0], select.length));
  select.value = readings.findIndex(isInUse);
  byId("weight").value = WEIGHTS.indexOf(setup.prior_weight);
  byId("weight").setAttribute("aria-valuetext", `prior weight ${setup.prior_weight}`);
  byId("weight-shown").value = `×${setup.prior_weight}`;
  byId("classes").checked = setup.classes;
  if (setup.examples !== shown?.setup.examples) byId("examples-size").textContent = linesIn(setup.examples);
}

const linesIn = (text) => counted(text.split("\n").filter((line) => line.trim()).length, "line");

// What a view says of the boxes. With no view that follows from them, only their lines are known.
function showSizes(now) {
  const [sequences, tokens, negatives] = now?.sizes ?? [];
  const isProse = now?.tokens === "prose";
  if (now) byId("examples").wrap = isProse ? "soft" : "off";
  byId("examples-size").textContent = (isProse ? counted(sequences, "sentence") : linesIn(setup.examples)) + (now ? `, ${counted(tokens, "token")}` : "");
  byId("negatives-size").textContent = negatives ? amount(negatives) : "";
  byId("reading").options[0].text = now && setup.tokens === "auto" ? `Automatic: ${now.tokens}` : readings[0][0];
  const remark = ({ why, button, changes }) => html("p", { className: "remark" }, `${why} `, html("button", { onclick: () => change(changes) }, button));
  byId("remarks").replaceChildren(...(now?.remarks ?? []).map(remark));
}

function addNegative(line) {
  const { negatives } = setup;
  if (negatives.split("\n").includes(line)) return;
  change({ rejected: line, negatives: `${negatives}${negatives && !negatives.endsWith("\n") ? "\n" : ""}${line}\n` });
  byId("negatives").scrollTop = byId("negatives").scrollHeight;
}
