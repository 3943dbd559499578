// The queue's jobs.
import { ask, send } from "./api.js";
import { alert, set } from "./blocks.js";
import { button, byId, make, offer, told } from "./dom.js";

let [shown, timer] = ["", 0];

async function showResult(job, point = 0) {
  const view = await ask("GET", "page/job", { job: job.id, point });
  const choice = make("select", { onchange: told(() => showResult(job, choice.value)) });
  offer(choice, [...view.points.entries()]);
  choice.value = view.point;
  const label = make("label", { hidden: !view.points.length }, "Point ", choice);
  byId("job-view").replaceChildren(
    make("h2", {}, `${job.file}, job ${job.id}`),
    label,
    ...set(view.blocks),
  );
  choice.focus();
}

function row(job) {
  const act = (text, method, route) =>
    button(
      text,
      told(() => send(method, route).then(showJobs)),
    );
  const ended = ["done", "failed", "cancelled"].includes(job.state);
  const actions = ended
    ? [act("Remove", "DELETE", `jobs/${job.id}`)]
    : [act("Cancel", "POST", `jobs/${job.id}/cancel`)];
  if (job.state === "done")
    actions.unshift(
      button(
        "Show",
        told(() => showResult(job)),
      ),
      " ",
    );
  const progress = ended
    ? (job.reason ?? "")
    : make("progress", { id: `job-${job.id}`, ariaLabel: job.file });
  const cells = [job.file, new Date(job.submitted).toLocaleString(), job.state, progress, actions];
  return make(
    "tr",
    {},
    cells.map((cell) => make("td", {}, cell)),
  );
}

export async function showJobs() {
  clearTimeout(timer);
  if (byId("jobs").hidden) return;
  const { jobs, hindrances, place } = await ask("GET", "page/jobs");
  // The rows are made anew only when a state changes, so that a button keeps the focus.
  const state = JSON.stringify([jobs.map((job) => [job.id, job.state]), hindrances]);
  if (state !== shown) {
    shown = state;
    const head = make(
      "tr",
      {},
      ["Budget", "Submitted", "State", "Progress", ""].map((text) => make("th", {}, text)),
    );
    byId("job-list").replaceChildren(
      make("p", { className: "hint" }, `Jobs in ${place}: ${jobs.length}.`),
      ...(hindrances.length ? [alert("Held up", hindrances)] : []),
      make("table", { hidden: !jobs.length }, head, jobs.toReversed().map(row)),
    );
  }
  for (const job of jobs) byId(`job-${job.id}`)?.setAttribute("value", job.progress);
  clearTimeout(timer);
  timer = setTimeout(told(showJobs), 1000);
}
