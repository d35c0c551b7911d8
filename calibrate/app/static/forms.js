// Sending changes. All state lives on the server, so every change ends in a reload.
const messages = document.getElementById("messages");

export function say(kind, text) {
  const line = document.createElement("p");
  line.className = kind;
  line.textContent = text;
  messages.append(line);
}

export function sayOnly(kind, text) {
  messages.replaceChildren();
  say(kind, text);
}

export const sentence = (text) => text[0].toUpperCase() + text.slice(1);

export const link = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, steel: document.body.dataset.steel })}`;

export async function send(address, body) {
  try {
    return await (await fetch(address, { method: "POST", body })).json();
  } catch {
    return { error: "The server did not answer. Is it still running?" };
  }
}

export const linesOf = (answer) => [
  ...(answer.message ? [["done", answer.message]] : []),
  ...(answer.remarks ?? []).map((text) => ["notice", text]),
];

export function isChanged(field) {
  if (field.tagName === "SELECT") return field.selectedIndex !== Math.max(0, [...field.options].findIndex((o) => o.defaultSelected));
  return ["checkbox", "radio"].includes(field.type) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
}

const fieldsOf = (form) => [...form.querySelectorAll("input[name], select[name], textarea[name]")];
const isEdited = (form) => !form.dataset.saved && (form.querySelector(".removed") !== null || fieldsOf(form).some(isChanged));
export const editedForms = () => [...document.querySelectorAll("form[data-edits]")].filter(isEdited);

export function markEdits(form) {
  delete form.dataset.saved;
  form.classList.toggle("edited", isEdited(form));
}

// A form may make its own body, from its button if it was pressed.
export const bodies = new WeakMap();

async function submit(form, button) {
  const body = bodies.get(form)?.(button) ?? new URLSearchParams(new FormData(form, button));
  const answer = await send(form.getAttribute("action"), body);
  if (!answer.error) form.dataset.saved = "yes";
  return answer;
}

// Whatever else is done, the edits on the screen are saved first. Gives what to say, or null if one was refused.
export async function saveEdits(except = null) {
  const said = [];
  for (const form of editedForms().filter((each) => each !== except)) {
    const answer = await submit(form);
    if (answer.error) return sayOnly("problem", sentence(answer.error)) ?? null;
    await refreshStamp(form);
    said.push(...linesOf({ remarks: answer.remarks }));
  }
  return said;
}

export const fetchPage = async () => new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");

// If what follows fails, the page stays, and the form must be fit to be saved again.
async function refreshStamp(form) {
  const fresh = (await fetchPage()).getElementById(form.getAttribute("id"));
  if (!fresh) return;
  if (form.elements.stamp) form.elements.stamp.value = fresh.querySelector("[name=stamp]").value;
  else form.dataset.stamp = fresh.dataset.stamp;
  for (const field of fieldsOf(form)) {
    if (field.tagName === "SELECT") for (const option of field.options) option.defaultSelected = option.selected;
    else if (field.type === "text" || field.tagName === "TEXTAREA") field.defaultValue = field.value;
  }
  for (const row of form.querySelectorAll(".removed")) row.remove();
  form.classList.remove("edited");
}

export async function go(address, said = []) {
  const target = new URL(address, location.href);
  // A moment's wait spares the table from being shown before its files are read.
  if (target.pathname === "/") await fetch(`/checked${target.search}`).catch(() => {});
  sessionStorage.setItem("said", JSON.stringify(said));
  if (target.pathname + target.search !== location.pathname + location.search) return location.assign(target);
  if (target.hash) location.hash = target.hash;
  location.reload();
}

let busy = false;

export async function act(form, button) {
  if (busy) return;
  busy = true;
  const alone = "alone" in form.dataset, said = alone ? [] : await saveEdits(form);
  const answer = said && (await submit(form, button));
  if (answer?.error) sayOnly("problem", sentence(answer.error));
  if (answer && !answer.error && !("stay" in form.dataset)) {
    if (alone) for (const other of editedForms()) other.dataset.saved = "moot";
    await go(answer.go, [...said, ...linesOf(answer)]);
  }
  busy = false;
}
