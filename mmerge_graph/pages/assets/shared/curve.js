// The curve above the slider. Its stages are evenly spaced, so that each is over its notch.

const THUMB = 8;
const LINES = { training: "training", heldOut: "held-out", posterior: "log posterior" };

// The value at x on a line of [x, value] points whose x falls.
function interpolate(points, x) {
  const after = points.findIndex(([own]) => own <= x);
  if (after <= 0) return points.at(after)[1];
  const [[x0, y0], [x1, y1]] = [points[after - 1], points[after]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

// The stage whose notch is nearest to a click.
function notchAt(event, last) {
  const { left, width } = event.currentTarget.getBoundingClientRect();
  return Math.round(((event.clientX - left) / width) * last);
}

function drawCurve(frame, curve, stages, current) {
  const { width, height } = frame.getBoundingClientRect();
  const em = parseFloat(getComputedStyle(frame).fontSize);
  const notch = (index) => THUMB + ((width - 2 * THUMB) * index) / (stages.length - 1 || 1);
  const notches = stages.map((stage, index) => [stage.states, notch(index)]);
  const x = (states) => interpolate(notches, states);
  const inRange = ([states]) => states <= stages[0].states;
  const lines = Object.keys(LINES).map((name) => [name, curve[name]?.filter(inRange) ?? []]).filter(([, line]) => line.length);
  // A refined or generalised result lies off its line.
  const heights = ([name, line]) => [...line.map((point) => point[1]), ...stages.map((stage) => stage[name])];
  const floor = height - 1.2 * em;
  const scaleOf = (values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return (value) => floor - ((floor - 6) * (value - low)) / (high - low || 1);
  };
  // The posterior is no perplexity, and has a scale of its own.
  const y = scaleOf([...lines.filter(([name]) => name !== "posterior").flatMap(heights), ...curve.bigram]);

  const text = (words, left, top, anchor) => svg("text", { x: left, y: top, "text-anchor": anchor }, words);
  const upright = (left, kind) => svg("path", { class: kind, d: `M ${left} 0 V ${floor + 3}` });
  const every = Math.ceil((stages.length * 4 * em) / width);
  const parts = [upright(notch(current), "here")];
  stages.forEach(({ states }, index) => {
    if (index % every === 0) parts.push(text(amount(states), notch(index), height, "middle"));
  });
  for (const states of curve.changes.filter((size) => inRange([size]))) {
    parts.push(upright(x(states), "guide"), text("constraint change", x(states) + 5, em, "start"));
  }
  for (const level of curve.bigram) {
    parts.push(svg("path", { class: "guide", d: `M 0 ${y(level)} H ${width}` }));
    parts.push(text("bigram model", width, y(level) + (y(level) > floor - em ? -4 : em), "end"));
  }
  const key = curve.posterior ? [] : [html("div", {}, "Log perplexity by states")];
  for (const [name, line] of lines) {
    const level = name === "posterior" ? scaleOf(heights([name, line])) : y;
    const d = "M " + line.map(([states, value]) => `${x(states)} ${level(value)}`).join(" L ");
    const value = stages[current][name];
    parts.push(svg("path", { class: name, d }));
    parts.push(svg("circle", { class: name, cx: notch(current), cy: level(value), r: 4.5 }));
    const figure = value.toFixed(name === "posterior" ? 2 : 3).replace("-", "−");
    const label = curve.posterior && name === "training" ? "log perplexity" : LINES[name];
    key.push(html("div", { className: name }, html("b", {}, figure), ` ${label}`));
  }
  frame.replaceChildren(...parts);
  byId("key").replaceChildren(...key);
}
