// Single keys, and the buttons that do the same.

const PAN_STEP = 60;
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const FIELDS = "textarea, select, input:is([type=text], [type=search], [type=range]):not([id$=slider])";

// `own` gives each key's action, and `buttons` each button's key. The pictures add their own.
function listenForKeys(own, buttons = {}) {
  const keys = {
    "+": () => Picture.active?.zoom(ZOOM_STEP),
    "=": () => Picture.active?.zoom(ZOOM_STEP),
    "-": () => Picture.active?.zoom(1 / ZOOM_STEP),
    0: () => Picture.active?.fit(),
    ...own,
  };
  addEventListener("keydown", (event) => {
    const typing = event.target.matches(FIELDS) && event.key !== "Escape";
    const pressing = event.key === " " && event.target.matches("button");
    const elsewhere = event.ctrlKey || event.metaKey || event.altKey || event.isComposing;
    if (typing || pressing || elsewhere || document.querySelector("dialog[open]")) return;
    const action = keys[event.key] ?? keys[event.key.toLowerCase()];
    if (event.shiftKey && PANS[event.key]) Picture.active?.drag(...PANS[event.key].map((n) => n * PAN_STEP));
    else if (action) action();
    else return;
    event.preventDefault();
  });
  for (const [id, key] of Object.entries(buttons)) byId(id).addEventListener("click", () => keys[key]());
}
