// The picture of a stage: showing it, moving it, and lighting parts of it.

const LARGEST_SCALE = 2.4;
const SLACK = 0.9; // of the least scale: a picture that so nearly fits is shown whole
const ZOOM_STEP = 1.3;
const GLIDE = { duration: 450, easing: "ease-in-out" };

const tailName = (state) => (state === BOUNDARY ? "start" : `s${state}`);
const headName = (state) => (state === BOUNDARY ? "end" : `s${state}`);
const pathOf = ({ states, failsAt, isPrefix }) => ["start", ...states.map(tailName), ...(failsAt === null && !isPrefix ? ["end"] : [])];
const stateOf = (name) => Number(name.slice(1)) || BOUNDARY;

class Picture {
  static all = [];

  // The one that the keys move: that last pointed at or focused, if it is still in sight.
  static get active() {
    return Picture.all.find(({ frame }) => frame.clientWidth);
  }

  constructor(frame, onChoose = () => {}) {
    this.frame = frame;
    this.parts = new Map();
    this.homes = new Map();
    this.listenForDrags(onChoose);
    frame.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => {
      if (event.key === "Enter") onChoose(nameAt(event));
    });
    new ResizeObserver(() => this.open()).observe(frame);
    const button = (text, ariaLabel, key, onclick) => html("button", { ariaLabel, title: `${ariaLabel} (${key})`, onclick }, text);
    this.buttons = html(
      "div",
      { className: "zoom" },
      button("+", "Zoom in", "+", () => this.zoom(ZOOM_STEP)),
      button("−", "Zoom out", "-", () => this.zoom(1 / ZOOM_STEP)),
      button("Fit", "Fit the whole picture", "0", () => this.fit()),
    );
    frame.before(this.buttons);
    Picture.all.push(this);
    const activate = () => (Picture.all = [...new Set([this, ...Picture.all])]);
    for (const type of ["pointerenter", "focusin"]) for (const part of [frame, this.buttons]) part.addEventListener(type, activate);
  }

  // A run of states is one box, named after its first. `steady` keeps the states where they are
  // on the screen. `prefix` keeps the ids of a page's pictures apart.
  show(template, runs, { steady = false, prefix = "" } = {}) {
    const before = new Map(this.nodes().map((node) => [node.dataset.name, centreOnScreen(node)]));
    const [scale, wasWhole] = [this.scale, this.scale <= this.fitted];
    this.homes = new Map(runs.flatMap((run) => run.map((state) => [tailName(state), tailName(run[0])])));
    const hadFocus = this.frame.contains(document.activeElement);
    this.setImage(template.content.querySelector("svg").cloneNode(true));
    this.image.querySelectorAll("title").forEach((title) => title.remove());
    this.parts = new Map([...this.image.querySelectorAll(".node, .edge")].map((p) => [p.id, p]));
    for (const [name, part] of this.parts) part.dataset.name = name;
    for (const element of this.image.querySelectorAll("[id]")) element.id = prefix + element.id;
    this.detours = svg("g", { class: "detours" });
    this.parts.get("start").parentNode.insertBefore(this.detours, this.parts.get("start"));
    for (const node of this.nodes()) {
      node.setAttribute("tabindex", 0);
      node.setAttribute("role", "button");
      node.setAttribute("aria-label", node.querySelector("a").getAttribute("xlink:title"));
    }
    if (hadFocus) this.frame.focus({ preventScroll: true });
    if (steady && before.size) this.holdStill(before, scale, wasWhole);
    if (before.size && !matchMedia("(prefers-reduced-motion)").matches) this.glide(before);
  }

  setImage(image) {
    this.image = image;
    this.frame.replaceChildren(image);
    const { width, height } = image.viewBox.baseVal;
    this.size = { width, height };
    this.frame.style.setProperty("--height", `${height}px`);
    this.open();
  }

  // Show the whole; or, where that is below the style's `--least-scale`, the part at the start.
  open() {
    this.fit();
    const least = Number(getComputedStyle(this.frame).getPropertyValue("--least-scale"));
    if (!this.image || this.scale >= SLACK * least) return;
    this.scale = least;
    const [width, height] = [this.frame.clientWidth / least, this.frame.clientHeight / least];
    const start = this.parts.get("start");
    const level = start ? this.size.height + centreOf(start.getBBox()).y : 0; // Graphviz counts up from the foot.
    const within = (wanted, room, size) => (room < size ? Math.min(Math.max(wanted, room / 2), size - room / 2) : size / 2);
    this.centre = { x: within(0, width, this.size.width), y: within(level, height, this.size.height) };
    this.pan(0, 0);
  }

  // Go back to the earlier scale and place, unless that would cut off a picture that was whole.
  holdStill(before, scale, wasWhole) {
    if (wasWhole && scale > this.fitted) return;
    this.scale = scale;
    this.pan(0, 0);
    const kept = this.nodes().filter(({ dataset: { name } }) => before.has(name) && stateOf(name));
    if (!kept.length) return;
    const shifts = kept.map((node) => [before.get(node.dataset.name), centreOnScreen(node)]);
    const shift = (axis, frame, size) => {
      const middle = shifts.map(([old, now]) => old[axis] - now[axis]).sort((a, b) => a - b)[kept.length >> 1];
      const slack = wasWhole ? (frame - size * scale) / 2 : Infinity;
      return Math.min(Math.max(middle, -slack), slack);
    };
    const { clientWidth, clientHeight } = this.frame;
    this.pan(shift("x", clientWidth, this.size.width), shift("y", clientHeight, this.size.height));
  }

  home(name) {
    return this.homes.get(name) ?? name;
  }

  has(name) {
    return this.parts.has(this.home(name));
  }

  nodes() {
    return [...this.parts.values()].filter((part) => part.classList.contains("node"));
  }

  // States slide from where they were, and the rest fades in.
  glide(before) {
    const moves = this.nodes().map((node) => [node, before.get(node.dataset.name), centreOnScreen(node)]);
    const fade = [{ opacity: 0 }, { opacity: 0, offset: 0.4 }, {}];
    let moved = false;
    for (const [node, old, now] of moves) {
      const shift = old && [(old.x - now.x) / this.scale, (old.y - now.y) / this.scale];
      moved ||= Boolean(old) && Math.hypot(...shift) > 2;
      node.animate(old ? [{ transform: `translate(${shift[0]}px, ${shift[1]}px)` }, {}] : fade, GLIDE);
    }
    if (moved) this.image.querySelectorAll(".edge").forEach((edge) => edge.animate(fade, GLIDE));
  }

  // Light a chosen state with its neighbours, and mark a path and the states found.
  light(names) {
    const chosen = this.home(names.chosen);
    const found = names.found.map((name) => this.home(name));
    // Steps inside a box have no edge in the picture.
    const boxes = names.path.map((name) => this.home(name));
    const path = boxes.filter((name, step) => !(this.homes.has(name) && name === boxes[step - 1]));
    const edges = path.slice(1).map((name, step) => `${path[step]}-${name}`);
    const marked = new Set([...path, ...edges, ...found]);
    const near = [...this.parts.keys()].filter((id) => id.split("-").includes(chosen));
    const lit = new Set([...marked, ...near, ...near.flatMap((id) => id.split("-"))]);
    for (const [id, part] of this.parts) {
      part.classList.toggle("lit", lit.has(id));
      part.classList.toggle("marked", marked.has(id));
      part.classList.toggle("chosen", id === chosen);
    }
    this.image.classList.toggle("focused", [...lit].some((id) => this.parts.has(id)));
    this.drawDetours(path);
  }

  // Dashes stand for the parts of a path that the picture leaves out.
  drawDetours(path) {
    const drawn = [...path.entries()].filter(([, name]) => this.parts.has(name));
    const dashes = drawn.slice(1).flatMap(([step, head], index) => {
      const [earlier, tail] = drawn[index];
      if (tail === head || (step === earlier + 1 && this.parts.has(`${tail}-${head}`))) return [];
      return [this.arc(tail, head)];
    });
    this.detours.replaceChildren(...dashes);
  }

  arc(...names) {
    const [a, b] = names.map((name) => centreOf(outline(this.parts.get(name)).getBBox()));
    const bend = `${(a.x + b.x) / 2 + (b.y - a.y) / 5} ${(a.y + b.y) / 2 - (b.x - a.x) / 5}`;
    return svg("path", { d: `M ${a.x} ${a.y} Q ${bend} ${b.x} ${b.y}` });
  }

  // Mark the states that may merge, and tie two together. Nothing else fades.
  pick(names) {
    const drawn = names.filter((name) => this.parts.has(name));
    for (const node of this.nodes()) node.classList.toggle("picked", drawn.includes(node.dataset.name));
    this.tie?.remove();
    this.tie = svg("g", { class: "detours tie" }, drawn.length === 2 ? this.arc(...drawn) : "");
    this.detours.after(this.tie);
  }

  fit() {
    if (!this.image) return;
    const { clientWidth, clientHeight } = this.frame;
    const largest = (LARGEST_SCALE * parseFloat(getComputedStyle(this.frame).fontSize)) / 16;
    const { width, height } = this.size;
    this.scale = this.fitted = Math.min(clientWidth / width, clientHeight / height, largest) || 1;
    this.centre = { x: width / 2, y: height / 2 };
    this.pan(0, 0);
  }

  pan(across, down) {
    if (!this.image) return;
    this.centre.x -= across / this.scale;
    this.centre.y -= down / this.scale;
    const [width, height] = [this.frame.clientWidth, this.frame.clientHeight].map((n) => n / this.scale);
    const box = [this.centre.x - width / 2, this.centre.y - height / 2, width, height];
    this.image.setAttribute("viewBox", box.join(" "));
    // A finger scrolls the page, unless the picture has more to show in that direction.
    this.frame.classList.toggle("zoomed", this.scale > this.fitted && height < this.size.height - 1);
    this.frame.classList.toggle("more-left", box[0] > 1);
    this.frame.classList.toggle("more-right", box[0] + width < this.size.width - 1);
  }

  // Pan as the user asks, but never so far that the picture leaves the middle of its frame.
  drag(across, down) {
    if (!this.image) return;
    const allowed = (shift, centre, size) => Math.min(Math.max(shift, Math.min(centre - size, 0) * this.scale), Math.max(centre, 0) * this.scale);
    this.pan(allowed(across, this.centre.x, this.size.width), allowed(down, this.centre.y, this.size.height));
  }

  // Zoom about a point, given from the middle of the frame.
  zoom(factor, x = 0, y = 0) {
    this.pan(-x, -y);
    this.scale = Math.min(Math.max(this.scale * factor, this.fitted / 2), 12);
    this.pan(x, y);
  }

  onWheel(event) {
    // Scrolling down from the whole picture goes on down the page.
    if (event.deltaY > 0 && this.scale <= this.fitted && !event.ctrlKey) return;
    event.preventDefault();
    const middle = centreOf(this.frame.getBoundingClientRect());
    this.zoom(Math.exp(-event.deltaY / 400), event.clientX - middle.x, event.clientY - middle.y);
  }

  listenForDrags(onChoose) {
    let last = null;
    let travelled = 0;
    this.frame.addEventListener("pointerdown", (event) => ([last, travelled] = [event, 0]));
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => (last = null));
    addEventListener("pointermove", (event) => {
      if (!last || event.pointerId !== last.pointerId) return;
      const shift = [event.clientX - last.clientX, event.clientY - last.clientY];
      [last, travelled] = [event, travelled + Math.hypot(...shift)];
      if (event.pointerType !== "touch" || this.frame.matches(".zoomed")) this.drag(...shift);
      else if (this.scale > this.fitted) this.drag(shift[0], 0);
    });
    this.frame.addEventListener("click", (event) => {
      if (travelled < 5) onChoose(nameAt(event));
    });
  }
}

const nameAt = (event) => event.target.closest(".node")?.dataset.name;
const outline = (node) => node.querySelector("ellipse, path");
const centreOf = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
const centreOnScreen = (node) => centreOf(outline(node).getBoundingClientRect());
