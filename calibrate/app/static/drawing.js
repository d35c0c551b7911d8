// Shows the fields of the chosen shape, and the server's drawing of it.
const form = document.getElementById("coupon"), drawing = document.getElementById("drawing");
const shapes = JSON.parse(form.dataset.shapes), specimens = JSON.parse(form.dataset.specimens);
const sizes = [...new Set(Object.values(shapes).flat())];
let latest = 0;

async function draw() {
  const shape = form.elements.shape.value, own = shapes[shape] ?? [], asked = ++latest;
  for (const name of sizes) form.querySelector(`[data-field=${name}]`).hidden = !own.includes(name);
  const query = new URLSearchParams([["shape", shape], ...own.map((name) => [name, form.elements[name].value])]);
  const answer = shape ? await fetch(`/sketch?${query}`).then((reply) => reply.json(), () => ({})) : {};
  if (asked !== latest) return;
  if (answer.svg) drawing.replaceChildren(new DOMParser().parseFromString(answer.svg, "image/svg+xml").documentElement);
  else drawing.textContent = answer.error ?? "";
}

form.addEventListener("input", (event) => {
  const known = event.target.name === "specimen" && Object.hasOwn(specimens, event.target.value);
  if (known) for (const name of ["shape", ...sizes]) form.elements[name].value = specimens[event.target.value][name] ?? "";
  if (known || ["shape", ...sizes].includes(event.target.name)) draw();
});
draw();
