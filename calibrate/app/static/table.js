// The table of coupons: its specimens, setting many at once, pasting, and what is sent.
import { bodies, editedForms, fetchPage, go, isChanged, linesOf, link, markEdits, saveEdits, sayOnly, send, sentence } from "./forms.js";
import { showShape } from "./specimen.js";

const form = document.getElementById("table");
const rows = () => [...form.querySelectorAll("tbody tr")];
const cards = () => [...form.querySelectorAll("#specimens .specimen")];
const cell = (row, name) => row.querySelector(`[name=${name}]`);
const tick = (row) => row.querySelector("[type=checkbox]");
const selected = () => rows().filter((row) => tick(row).checked);
const shapes = form && JSON.parse(form.dataset.shapes);

function body(button) {
  // Guesses go only when they are confirmed, or when sizes were given for them.
  const described = cards().filter((card) => [...card.querySelectorAll("[name]")].some(isChanged)).map((card) => card.dataset.specimen);
  const goes = (field) => isChanged(field) || ("guess" in field.dataset && (button || described.includes(field.value)));
  const edits = (boxes, key) =>
    Object.fromEntries(
      boxes
        .map((box) => [box.dataset[key], [...box.querySelectorAll("[name]")].filter(goes).map((field) => [field.name, field.value])])
        .filter(([, fields]) => fields.length)
        .map(([name, fields]) => [name, Object.fromEntries(fields)]),
    );
  const [kept, removed] = [false, true].map((wanted) => rows().filter((row) => row.classList.contains("removed") === wanted));
  const table = { stamp: form.dataset.stamp, coupons: edits(kept, "name"), specimens: edits(cards(), "specimen") };
  return new URLSearchParams({ edits: JSON.stringify({ ...table, remove: removed.map((row) => row.dataset.name) }) });
}

function addSpecimen(name) {
  if (!name || cards().some((card) => card.dataset.specimen === name || cell(card, "name").value === name)) return;
  const card = document.getElementById("new-specimen").content.firstElementChild.cloneNode(true);
  card.dataset.specimen = cell(card, "name").defaultValue = name;
  document.getElementById("specimens").append(card);
  document.getElementById("known").append(new Option(name));
  showShape(card, shapes);
}

// Keeps a row's three cells for its crack in step.
function follow(field) {
  const row = field.closest("tr"), place = ["excursion", "displacement"].map((name) => cell(row, name));
  if (place.includes(field) && field.value) cell(row, "crack").value = "given";
  if (field.name === "crack") for (const each of place) each.value = field.value === "given" ? each.value || each.placeholder : "";
  if (place.includes(field) && field.value) for (const each of place) each.value ||= each.placeholder;
  for (const each of row.querySelectorAll("[name]")) each.classList.toggle("changed", isChanged(each));
}

function optionFor(select, text) {
  const plain = (words) => words.toLowerCase().replace(/[^a-z]/g, "");
  return [...select.options].find((option) => [option.value, option.text].map(plain).includes(plain(text)));
}

function set(field, text) {
  field.value = field.tagName === "SELECT" ? optionFor(field, text).value : text;
  if (field.name === "specimen") addSpecimen(text);
  follow(field);
}

function countSelected() {
  const count = selected().length;
  document.getElementById("count").textContent = count ? `${count} selected` : "Tick coupons to set many at once.";
  form.querySelector("#many fieldset").disabled = !count;
}

// All of a block goes in, or none of it.
function pasteCells(start, lines) {
  const first = rows().indexOf(start.closest("tr")), column = start.closest("td").cellIndex, all = rows(), filled = [];
  for (const [i, texts] of lines.entries()) {
    for (const [j, text] of texts.entries()) {
      const field = all[first + i]?.cells[column + j]?.querySelector("[name]");
      if (!text && field?.tagName !== "INPUT") continue;
      if (!field || (field.tagName === "SELECT" && !optionFor(field, text))) {
        return sayOnly("problem", `Nothing was pasted: '${text}', in row ${i + 1} of the block, fits no cell there.`);
      }
      filled.push([field, text]);
    }
  }
  for (const [field, text] of filled) set(field, text);
  markEdits(form);
}

async function pasteSheet(text) {
  const said = await saveEdits();
  const answer = said && (await send(link("/paste"), text));
  if (answer?.error) sayOnly("problem", sentence(answer.error));
  else if (answer) go(answer.go, [...said, ...linesOf(answer)]);
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain"), field = document.activeElement;
  const lines = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((each) => each.trim()));
  const inCell = field.matches("tbody [name]"), typing = field.matches("input:not([type=checkbox], [type=file]), textarea");
  const headed = lines.length > 1 && lines[0].length > 1 && lines[0].some((each) => /^(name|coupon|file|specimen|sample|id)\b/i.test(each) && !/\d/.test(each));
  if (headed || (!inCell && !typing && lines.length > 1)) pasteSheet(text);
  else if (inCell && (lines.flat().length > 1 || !typing)) pasteCells(field, lines);
  else return;
  event.preventDefault();
}

function edit() {
  let anchor = null;
  bodies.set(form, body);
  for (const card of cards()) showShape(card, shapes);

  form.addEventListener("input", ({ target }) => {
    const card = target.closest(".specimen");
    if (card && target.name === "shape") {
      // A lab's specimens are mostly of one shape, and each card shows its own to check.
      for (const other of cards().filter((each) => !cell(each, "shape").value && each !== card)) {
        cell(other, "shape").value = target.value;
        showShape(other, shapes);
      }
    }
    if (card) showShape(card, shapes);
    else if (target.matches("tbody [name]")) follow(target);
    else if (target.id === "pick") {
      const wanted = target.value.trim().toLowerCase();
      for (const row of rows()) tick(row).checked = wanted !== "" && row.dataset.name.toLowerCase().includes(wanted);
      countSelected();
    }
  });

  form.addEventListener("change", ({ target }) => {
    if (target.matches("tbody [name=specimen]")) addSpecimen(target.value.trim());
    if (!target.dataset.set || !target.value.trim()) return;
    for (const row of selected()) set(cell(row, target.dataset.set), target.value.trim());
    target.value = "";
    markEdits(form);
  });

  form.addEventListener("click", ({ target, shiftKey }) => {
    if (target.id === "remove") {
      for (const row of selected()) row.classList.toggle("removed");
      markEdits(form);
    } else if (target.id === "all") {
      for (const row of rows()) tick(row).checked = target.checked;
    } else if (target.type === "checkbox") {
      const place = rows().indexOf(target.closest("tr")), from = shiftKey ? (anchor ?? place) : place;
      for (const row of rows().slice(Math.min(from, place), Math.max(from, place) + 1)) tick(row).checked = target.checked;
      anchor = place;
    } else return;
    countSelected();
  });

  // Enter goes down a column, as in a spreadsheet, and never confirms guesses by accident.
  form.addEventListener("keydown", (event) => {
    const field = event.target;
    if (event.key !== "Enter" || field.tagName !== "INPUT") return;
    event.preventDefault();
    const row = field.closest("tbody tr"), next = event.shiftKey ? row?.previousElementSibling : row?.nextElementSibling;
    const fields = [...form.querySelectorAll("#specimens label:not([hidden]) [name]")];
    const target = row ? field.name && next && cell(next, field.name) : fields.includes(field) && fields[fields.indexOf(field) + 1];
    field.blur();
    (target || field).focus();
    target?.select?.();
  });
}

// Shows what the server has read since, without touching anything that is being edited.
async function awaitReading() {
  let left = 1;
  while (left) left = await fetch(link("/checked")).then((answer) => answer.json()).then((answer) => answer.left, () => 0);
  const fresh = await fetchPage(), inUse = editedForms().length || selected().length || document.activeElement.matches("input, select");
  if (!inUse && fresh.querySelector("[data-guess]")) return go(location.href);
  for (const part of document.querySelectorAll("[data-live]")) part.replaceChildren(...(fresh.getElementById(part.id) ?? part).childNodes);
  const found = [...fresh.querySelectorAll("#table tbody [placeholder]")], own = form.querySelectorAll("tbody [placeholder]");
  if (found.length === own.length) own.forEach((field, i) => (field.placeholder = found[i].placeholder));
  if (fresh.querySelector("[data-guess]")) sayOnly("done", "The files are read. Save the table, or reload, to see the guessed groups.");
}

if (form) {
  edit();
  document.addEventListener("paste", paste);
  if (+document.getElementById("coupons").dataset.reading) requestAnimationFrame(() => setTimeout(awaitReading, 100));
}
