// Shows the fields of a specimen's shape, and the server's drawing of it.
const asked = new WeakMap();

export async function showShape(box, shapes) {
  const value = (name) => box.querySelector(`[name=${name}]`).value;
  const shape = value("shape"), own = shapes[shape] ?? [], drawing = box.querySelector(".drawing");
  for (const name of new Set(Object.values(shapes).flat())) {
    for (const label of box.querySelectorAll(`[data-field=${name}], [data-field=own_${name}]`)) {
      label.hidden = !own.includes(name) && !(!shape && label.firstElementChild.value);
    }
  }
  const query = new URLSearchParams([["shape", shape], ...own.map((name) => [name, value(name)])]);
  asked.set(box, query);
  const answer = shape ? await fetch(`/sketch?${query}`).then((reply) => reply.json(), () => ({})) : {};
  if (asked.get(box) !== query) return;
  if (answer.svg) drawing.replaceChildren(new DOMParser().parseFromString(answer.svg, "image/svg+xml").documentElement);
  else drawing.textContent = answer.error ?? "";
}
