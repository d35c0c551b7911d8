// The specimen on a coupon's own page.
import { markEdits } from "./forms.js";
import { showShape } from "./specimen.js";

const form = document.getElementById("coupon");
const shapes = JSON.parse(form.dataset.shapes), specimens = JSON.parse(form.dataset.specimens);
const names = ["shape", ...Object.values(shapes).flat()];

form.addEventListener("input", (event) => {
  const known = event.target.name === "specimen" && Object.hasOwn(specimens, event.target.value);
  if (known) for (const name of names) form.elements[name].value = specimens[event.target.value][name];
  if (known || names.includes(event.target.name)) showShape(form, shapes);
  markEdits(form);
});
showShape(form, shapes);
