// A coupon's record against displacement and against time. A click or a key places the crack.
import { add, Chart } from "./chart.js";
import { markEdits } from "./forms.js";

const TIE = 3, SNAP = 8; // pixels: curves that lie on one another, and the reach of the last point
const form = document.getElementById("coupon"), fields = form.elements, box = document.getElementById("record");
const record = box && JSON.parse(box.dataset.record), charts = [];
const chartOf = (id, x, xLabel) => new Chart(document.getElementById(id), { ...record, xLabel, series: [{ kind: record.pickable ? "record" : "first", x, y: record.y }] });
const nearest = (some, distance) => some.reduce((a, b) => (distance(b) <= distance(a) ? b : a), some[0]);

// The rows of each excursion, and of those that pull, as only they can crack.
const excursions = new Map();
record?.excursion.forEach((number, row) => (excursions.get(number) ?? excursions.set(number, []).get(number)).push(row));
const pulls = [...excursions.keys()].filter((number) => {
  const rows = excursions.get(number), start = record.x[Math.max(rows[0] - 1, 0)];
  const reach = (sign) => rows.reduce((most, row) => Math.max(most, sign * (record.x[row] - start)), 0);
  return reach(1) > reach(-1);
});
const pulling = pulls.flatMap((number) => excursions.get(number));
const furthest = (number) => nearest(excursions.get(number), (row) => -record.x[row]);

// The row that was picked is kept, since several may share a displacement.
let picked = null, stepped = false;

function crackRow() {
  if (!pulls.length || ["none", ""].includes(fields.crack.value)) return null;
  if (fields.crack.value === "end") return furthest(pulls.at(-1));
  const rows = excursions.get(+fields.excursion.value), at = parseFloat(fields.displacement.value.replace(",", "."));
  if (!rows || Number.isNaN(at)) return null;
  return rows.includes(picked) && record.x[picked] === at ? picked : nearest(rows.toReversed(), (row) => Math.abs(record.x[row] - at));
}

function place(row, mode = "given") {
  picked = row;
  fields.crack.value = mode;
  fields.excursion.value = record.excursion[row];
  fields.displacement.value = record.x[row];
  refresh();
}

function refresh() {
  const row = crackRow();
  for (const chart of charts) {
    const point = row === null ? null : [chart.data.series[0].x[row], record.y[row]];
    const outside = point && chart.view && point.some((value, i) => value < chart.view[i][0] || value > chart.view[i][1]);
    if (outside) chart.zoom(1, point);
    else chart.draw();
  }
  markEdits(form);
}

function mark(chart) {
  const row = crackRow(), { x } = chart.data.series[0];
  if (row === null) return;
  const rows = excursions.get(record.excursion[row]), [u, v] = chart.at(x[row], record.y[row]);
  chart.line("chosen", rows.map((i) => x[i]), rows.map((i) => record.y[i]));
  add(chart.frame, "path", { class: "crack", d: `M${u - 7},${v - 7}l14,14m0,-14l-14,14` });
}

// The distance is to the line, not to its points: a sparse cycle must not lose to a dense one.
function pick(chart, u, v) {
  const { x } = chart.data.series[0], pixel = (row) => chart.at(x[row], record.y[row]);
  const toPoint = (row) => Math.hypot(pixel(row)[0] - u, pixel(row)[1] - v);
  const toLine = (row) => {
    const [a, b] = [pixel(Math.max(row - 1, 0)), pixel(row)], [du, dv] = [b[0] - a[0], b[1] - a[1]];
    const share = Math.max(0, Math.min(1, ((u - a[0]) * du + (v - a[1]) * dv) / (du * du + dv * dv || 1)));
    return Math.hypot(a[0] + share * du - u, a[1] + share * dv - v);
  };
  const gaps = pulls.map((number) => excursions.get(number).reduce((least, row) => Math.min(least, toLine(row)), Infinity));
  const close = pulls.filter((_, i) => gaps[i] <= Math.min(...gaps) + TIE), last = furthest(pulls.at(-1));
  if (stepped && close.includes(+fields.excursion.value)) return place(nearest(excursions.get(+fields.excursion.value), toPoint));
  place(toPoint(last) < SNAP && !chart.view ? last : nearest(excursions.get(close.at(-1)), toPoint));
}

function step(rows) {
  const from = pulling.indexOf(crackRow() ?? pulling.at(-1));
  if (from >= 0) place(pulling[Math.max(0, Math.min(pulling.length - 1, from + rows))]);
}

function stepPull(by) {
  const row = crackRow() ?? pulling.at(-1), later = pulls.findIndex((number) => number >= record.excursion[row]);
  const number = pulls[Math.max(0, Math.min(pulls.length - 1, (later < 0 ? pulls.length : later) + by))];
  stepped = true;
  place(nearest(excursions.get(number), (other) => Math.abs(record.x[other] - record.x[row])));
}

function zoom(factor) {
  const row = record.pickable ? crackRow() : null;
  for (const chart of charts) chart.zoom(factor, row === null ? undefined : [chart.data.series[0].x[row], record.y[row]]);
}

function runOut() {
  fields.crack.value = "none";
  refresh();
}

const keys = { "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => charts.forEach((chart) => chart.showAll()) };
const fast = () => Math.max(5, Math.round(excursions.get(record.excursion[crackRow() ?? 0]).length / 20));

if (record) charts.push(chartOf("chart", record.x, record.xLabel));
if (record?.pickable) charts.push(chartOf("history", record.time, record.timeLabel));
if (record?.pickable && pulls.length) {
  for (const chart of charts) {
    chart.onDraw = () => mark(chart);
    chart.onPick = (u, v) => pick(chart, u, v);
    chart.draw();
  }
  Object.assign(keys, {
    arrowleft: (shift) => step(shift ? -fast() : -1),
    arrowright: (shift) => step(shift ? fast() : 1),
    arrowup: () => stepPull(1),
    arrowdown: () => stepPull(-1),
    e: () => place(furthest(pulls.at(-1)), "end"),
    r: runOut,
  });
}
if ("review" in form.dataset) {
  keys.enter = () => form.requestSubmit();
  for (const link of form.querySelectorAll("a[data-key]")) keys[link.dataset.key] = () => link.click();
}

document.getElementById("crack").addEventListener("input", ({ target }) => {
  if (target.type === "text") fields.crack.value = "given";
  stepped ||= target.name === "excursion";
  refresh();
});

for (const button of form.querySelectorAll("button[data-key]")) {
  button.addEventListener("click", keys[button.dataset.key]);
  button.addEventListener("pointerdown", (event) => event.preventDefault()); // Enter still accepts
}

document.addEventListener("keydown", (event) => {
  const { target, key } = event, action = keys[key.toLowerCase()];
  const ours = "review" in form.dataset ? !target.matches("input[type=text], input:not([type])") : target.matches(".chart");
  if (!action || !ours || event.ctrlKey || event.metaKey || event.altKey || (key === "Enter" && target.matches("a, button"))) return;
  event.preventDefault();
  action(event.shiftKey);
});
