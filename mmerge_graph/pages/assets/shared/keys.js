// Single keys, and the buttons that do the same.

const PAN_STEP = 60;
const ZOOM_STEP = 1.3;
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const FIELDS = "textarea, select, input:is([type=text], [type=search], [type=range]):not(#slider)";

// `own` gives each key's action, and `buttons` each button's key. The picture adds its own.
function listenForKeys(picture, own, buttons) {
  const keys = {
    "+": () => picture.zoom(ZOOM_STEP),
    "=": () => picture.zoom(ZOOM_STEP),
    "-": () => picture.zoom(1 / ZOOM_STEP),
    0: () => picture.fit(),
    ...own,
  };
  addEventListener("keydown", (event) => {
    const typing = event.target.matches(FIELDS) && event.key !== "Escape";
    const pressing = event.key === " " && event.target.matches("button");
    const elsewhere = event.ctrlKey || event.metaKey || event.altKey || event.isComposing;
    if (typing || pressing || elsewhere || document.querySelector("dialog[open]")) return;
    const action = keys[event.key] ?? keys[event.key.toLowerCase()];
    if (event.shiftKey && PANS[event.key]) picture.drag(...PANS[event.key].map((n) => n * PAN_STEP));
    else if (action) action();
    else return;
    event.preventDefault();
  });
  const all = { "zoom-in": "+", "zoom-out": "-", "zoom-fit": "0", ...buttons };
  for (const [id, key] of Object.entries(all)) byId(id).addEventListener("click", () => keys[key]());
}
