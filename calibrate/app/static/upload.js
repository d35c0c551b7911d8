// Files that are chosen or dropped.
import { go, linesOf, link, saveEdits, sayOnly, send } from "./forms.js";

const drop = document.getElementById("drop");

async function upload(files) {
  const said = await saveEdits();
  if (!said) return;
  // A sheet and a campaign go last, so that the files that they name are there.
  const last = (file) => file.name.toLowerCase().endsWith(".toml");
  const queue = files.sort((a, b) => last(a) - last(b) || a.name.localeCompare(b.name, undefined, { numeric: true }));
  const read = [], waited = new Set();
  for (const file of queue) {
    sayOnly("done", `Reading ${file.name}…`);
    const answer =
      file.size > drop.dataset.limit
        ? { error: `${file.name}: it is over the limit of ${drop.dataset.limit / 1e6} MB.` }
        : await send(link("/upload", waited.has(file) ? { name: file.name } : { name: file.name, wait: "yes" }), file);
    if (answer.later) {
      waited.add(file);
      queue.push(file);
    } else if (answer.error) said.push(["problem", answer.error]);
    else if (waited.has(file) || answer.remarks) said.push(...linesOf(answer));
    else read.push(...linesOf(answer));
  }
  go(location.pathname + location.search, [...(read.length > 3 ? [["done", `${read.length} files were read.`]] : read), ...said]);
}

drop.querySelector("input").addEventListener("change", (event) => {
  upload([...event.target.files]);
  event.target.value = "";
});
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    drop.classList.toggle("over", name === "dragover");
    if (name === "drop") upload([...event.dataTransfer.files]);
  });
}
