// Sliders for the constants. The server simulates, and only the latest position is asked for.
import { Chart } from "./chart.js";
import { send, sentence } from "./forms.js";

const form = document.getElementById("tune"), box = document.getElementById("curves"), fault = document.getElementById("fault");
const charts = [];
let asking = false, outdated = false;

async function redraw() {
  outdated = true;
  if (asking) return;
  asking = true;
  box.ariaBusy = "true";
  while (outdated) {
    outdated = false;
    const answer = await send(form.dataset.curves, new URLSearchParams(new FormData(form)));
    fault.hidden = !answer.error;
    fault.textContent = answer.error ? sentence(answer.error) : "";
    for (const [i, data] of (answer.charts ?? []).entries()) {
      if (charts[i] && charts[i].data.title !== data.title) charts[i].view = null;
      if (charts[i]) charts[i].show(data);
      else charts.push(new Chart(box.appendChild(Object.assign(document.createElement("figure"), { className: "chart" })), data));
    }
  }
  asking = false;
  box.ariaBusy = "false";
}

form.addEventListener("input", ({ target }) => {
  const field = target.dataset.moves && form.elements[target.dataset.moves];
  const slider = target.name && form.querySelector(`[data-moves=${target.name}]`);
  if (field) field.value = +(field.defaultValue * 2 ** (target.value / 100)).toPrecision(5);
  if (slider) slider.value = 100 * Math.log2(target.value / target.defaultValue) || 0;
  redraw();
});
form.addEventListener("reset", () => setTimeout(redraw));
redraw();
