// A line chart that fills its figure. Dragging a box zooms, and a double click shows all.
const LEFT = 52, RIGHT = 10, TOP = 8, BELOW = 40;

export function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function extent(values) {
  const low = values.reduce((a, b) => Math.min(a, b), 0), high = values.reduce((a, b) => Math.max(a, b), 0);
  const margin = 0.04 * (high - low || 1);
  return [low - margin, high + margin];
}

function ticks([low, high], count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((k) => (high - low) / (k * power) <= count * 1.001);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(10));
}

export class Chart {
  view = null; // [[left, right], [bottom, top]], when zoomed
  onDraw = () => {};
  onPick = null;

  constructor(figure, data) {
    this.caption = figure.appendChild(document.createElement("figcaption"));
    this.svg = add(figure, "svg", { role: "img" });
    this.show(data);
    new ResizeObserver(() => this.draw()).observe(this.svg);
    this.listen();
  }

  show(data) {
    this.data = data;
    this.whole = ["x", "y"].map((axis) => extent(data.series.flatMap((each) => each[axis])));
    this.svg.setAttribute("aria-label", `${data.title} ${data.yLabel} against ${data.xLabel}`);
    const words = (tag, kind, text) => Object.assign(document.createElement(tag), { className: kind, textContent: text });
    const named = data.series.filter((each) => each.name);
    this.caption.replaceChildren(words("b", "", data.title), ...named.map((each) => words("span", `key ${each.kind}`, each.name)));
    this.draw();
  }

  get ranges() {
    return this.view ?? this.whole;
  }

  // From values to pixels within the frame, and back.
  at(x, y) {
    const [[left, right], [bottom, top]] = this.ranges;
    return [(this.width * (x - left)) / (right - left), (this.height * (top - y)) / (top - bottom)];
  }

  valuesAt(u, v) {
    const [[left, right], [bottom, top]] = this.ranges;
    return [left + ((right - left) * u) / this.width, top - ((top - bottom) * v) / this.height];
  }

  line(kind, xs, ys) {
    const points = xs.map((x, i) => this.at(x, ys[i]).map((pixel) => pixel.toFixed(1)).join(",")).join(" ");
    return add(this.frame, "polyline", { class: kind, points });
  }

  draw() {
    const { width, height } = this.svg.getBoundingClientRect();
    if (!width) return;
    [this.width, this.height] = [width - LEFT - RIGHT, height - TOP - BELOW];
    this.svg.replaceChildren();
    this.frame = add(this.svg, "svg", { x: LEFT, y: TOP, width: this.width, height: this.height });
    for (const tick of ticks(this.ranges[0], Math.max(6, this.width / 65))) {
      const [u] = this.at(tick, 0);
      add(this.frame, "line", { class: "rule", x1: u, x2: u, y1: 0, y2: this.height });
      add(this.svg, "text", { x: LEFT + u, y: TOP + this.height + 15 }, tick);
    }
    for (const tick of ticks(this.ranges[1], Math.max(4, this.height / 35))) {
      const [, v] = this.at(0, tick);
      add(this.frame, "line", { class: "rule", x1: 0, x2: this.width, y1: v, y2: v });
      add(this.svg, "text", { class: "end", x: LEFT - 5, y: TOP + v + 4 }, tick);
    }
    add(this.svg, "text", { x: LEFT + this.width / 2, y: height - 6 }, this.data.xLabel);
    add(this.svg, "text", { transform: `translate(12 ${TOP + this.height / 2}) rotate(-90)` }, this.data.yLabel);
    for (const each of this.data.series) this.line(each.kind, each.x, each.y);
    this.onDraw();
  }

  // A factor over 1 zooms in, with these values at the centre.
  zoom(factor, centre = this.ranges.map(([low, high]) => (low + high) / 2)) {
    const spans = this.ranges.map(([low, high]) => (high - low) / factor), shares = spans.map((span, i) => span / (this.whole[i][1] - this.whole[i][0]));
    if (Math.min(...shares) < 1e-5) return;
    this.view = Math.min(...shares) > 0.99 ? null : spans.map((span, i) => [centre[i] - span / 2, centre[i] + span / 2]);
    this.draw();
  }

  showAll() {
    this.view = null;
    this.draw();
  }

  listen() {
    let start = null, box = null;
    const pixels = (event) => {
      const corner = this.svg.getBoundingClientRect();
      return [event.clientX - corner.left - LEFT, event.clientY - corner.top - TOP];
    };
    const spanned = (event) => pixels(event).map((now, i) => [Math.min(now, start[i]), Math.max(now, start[i])]);
    this.svg.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      [start, box] = [pixels(event), add(this.frame, "rect", { class: "box" })];
      this.svg.setPointerCapture(event.pointerId);
    });
    this.svg.addEventListener("pointermove", (event) => {
      if (!start) return;
      const [[x, right], [y, bottom]] = spanned(event);
      for (const [name, value] of Object.entries({ x, y, width: right - x, height: bottom - y })) box.setAttribute(name, value);
    });
    this.svg.addEventListener("pointerup", (event) => {
      if (!start) return;
      const [[left, right], [top, bottom]] = spanned(event), sides = [right - left, bottom - top];
      start = null;
      box.remove();
      if (Math.max(...sides) < 6) return this.onPick?.(...pixels(event));
      if (Math.min(...sides) < 6) return;
      const [low, high] = [this.valuesAt(left, bottom), this.valuesAt(right, top)];
      this.view = [0, 1].map((i) => [low[i], high[i]]);
      this.draw();
    });
    this.svg.addEventListener("pointercancel", () => {
      start = null;
      box?.remove();
    });
    this.svg.addEventListener("dblclick", () => this.onPick || this.showAll());
  }
}
