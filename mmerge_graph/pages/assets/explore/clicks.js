// One gesture, one action. The page redraws under the pointer, so the rest of a double click, or
// of a held key, would act on something that the user has not seen.

const DOUBLE_TAP = { milliseconds: 350, pixels: 24 };
// These are meant to be pressed again and again, and lose nothing.
const REPEATABLE = "input, textarea, select, label, pre, .zoom *, #step-previous, #step-next, #undo, #redo, #more";

function ignoreRepeats() {
  let [press, last] = [null, null];
  const isRepeat = (click) => {
    if (click.detail > 1) return true;
    // A button that is still at work has been clicked again out of impatience.
    if (link.busy && click.target.matches("#moves *") && click.target === last?.target) return true;
    // Not every phone counts taps.
    if (press?.pointerType !== "touch" || !last) return false;
    const distance = Math.hypot(click.clientX - last.clientX, click.clientY - last.clientY);
    return click.timeStamp - last.timeStamp < DOUBLE_TAP.milliseconds && distance < DOUBLE_TAP.pixels;
  };
  const stop = (event) => {
    event.preventDefault();
    event.stopPropagation();
  };
  const onClick = (click) => {
    if (!click.detail) return; // It came from the keyboard.
    if (!click.target.closest(REPEATABLE) && isRepeat(click)) stop(click);
    else last = click;
  };
  const onKey = (event) => {
    const acts = event.key === "Enter" ? !event.target.matches("textarea") : /^\w$/.test(event.key) && !event.target.matches(FIELDS);
    if (event.repeat && acts && !event.ctrlKey && !event.metaKey) stop(event);
  };
  addEventListener("pointerdown", (event) => (press = event), true);
  addEventListener("click", onClick, true);
  addEventListener("keydown", onKey, true);
}
