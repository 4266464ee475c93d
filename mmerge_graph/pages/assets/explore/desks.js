// The user's examples and each ready-made set have a desk of their own, which holds their setup.
// Going to another desk leaves all on this one as it is. The session keeps a copy of each.

const MINE = "mine";
const WORK_FIELDS = ["examples", "negatives", "kept", "tokens", "separator", "keep_marks", "prior_weight", "classes"];
const VIEW_FIELDS = ["by_hand", "grammar", "beside_bigram"];

let desks = {};
let discarded = null;

const fieldsOf = (whole, names) => Object.fromEntries(names.map((name) => [name, whole[name]]));
const isAlike = (a, b) => JSON.stringify(a) === JSON.stringify(b);

function isChanged(name) {
  return name in desks && !isAlike(fieldsOf(desks[name], WORK_FIELDS), fieldsOf(data.presets[name], WORK_FIELDS));
}

// Until the user has typed examples, the first set that they have worked on stands for them.
const ownDesk = () => (MINE in desks ? MINE : Object.keys(desks).find(isChanged));

// The first examples to be typed are the user's own, whichever set they were typed over.
const deskForTyping = () => (MINE in desks ? setup.desk : MINE);

function load(other) {
  view.clear();
  forgetTyped();
  lockResults(true); // What they offer belongs to the desk that is being left.
  change({ ...other, ...fieldsOf(setup, VIEW_FIELDS) });
}

function resetOrRestore() {
  const [wanted, present] = [isChanged(setup.desk) ? data.presets[setup.desk] : discarded, setup];
  load(wanted);
  discarded = present;
  showDesks();
}

function listenToDesks() {
  const button = (name) => html("button", { onclick: () => load(desks[name] ?? data.presets[name]) }, name);
  byId("presets").append(...Object.keys(data.presets).map(button));
  byId("own").addEventListener("click", () => load(desks[ownDesk()]));
  byId("reset").addEventListener("click", resetOrRestore);
}

function showDesks() {
  for (const button of byId("presets").children) {
    const name = button.textContent;
    button.ariaPressed = name === setup.desk;
    button.classList.toggle("changed", isChanged(name));
    button.title = isChanged(name) ? "A ready-made set, with your changes" : "A ready-made set";
  }
  byId("own").hidden = [undefined, setup.desk].includes(ownDesk());
  const canReset = setup.desk !== MINE && isChanged(setup.desk);
  byId("reset").hidden = !canReset && discarded?.desk !== setup.desk;
  byId("reset").textContent = canReset ? "Reset" : "Undo reset";
}
