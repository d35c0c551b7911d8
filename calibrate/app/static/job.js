// The progress of the task that runs in the background.
import { editedForms, go, sayOnly } from "./forms.js";

const job = document.getElementById("job"), running = job.dataset.state === "running";

async function watch() {
  const status = await fetch("/status").then((answer) => answer.json(), () => null);
  const here = location.pathname + location.search;
  if (status?.state === "running" && running) {
    document.getElementById("stage").textContent = status.stage;
    job.querySelector("progress").value = status.share;
  } else if (status && running) {
    if (editedForms().length) return sayOnly("done", "The task has ended. Save your edits, and then see the result.");
    return go(status.state === "done" && job.dataset.own === "1" ? status.go : here);
  } else if (status?.state === "running" && !editedForms().length) {
    return go(here);
  }
  setTimeout(watch, running ? 400 : 1500);
}

if (running && job.dataset.own === "1") {
  history.scrollRestoration = "manual";
  job.scrollIntoView({ block: "center" });
  addEventListener("pagehide", () => (history.scrollRestoration = "auto"));
}
watch();
