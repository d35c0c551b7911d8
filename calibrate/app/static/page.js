// What every page does: its forms, its messages, and a guard on edits that are not saved.
import { act, editedForms, markEdits, say } from "./forms.js";

for (const [kind, text] of JSON.parse(sessionStorage.getItem("said") ?? "[]")) say(kind, text);
sessionStorage.removeItem("said");

document.addEventListener("submit", (event) => {
  if (event.target.getAttribute("method") !== "post") return;
  event.preventDefault();
  act(event.target, event.submitter);
});

document.addEventListener("input", (event) => {
  const form = event.target.closest("form[data-edits]");
  if (form && !event.target.closest("[data-aside]")) markEdits(form);
});

document.getElementById("messages").addEventListener("dblclick", (event) => event.target.closest("p")?.remove());

addEventListener("beforeunload", (event) => {
  if (editedForms().length) event.preventDefault();
});
