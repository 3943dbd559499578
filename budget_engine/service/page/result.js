// The live result, and its validation.
import { ask, latestOnly } from "./api.js";
import { set } from "./blocks.js";
import { byId, offer, say, told } from "./dom.js";
import { area, mark } from "./editor.js";
import { file } from "./files.js";

/** `view` is null while the text has mistakes. Its `job` is the validation that still fits. */
export const current = { view: null, places: { inputs: [], points: [], spots: [] } };
const PAUSE = 25; // ms after a key, in which the next one would make the request needless
const SLOW = 300; // ms after which the figures on show are marked as old
const WATCH = 1500; // ms between looks at the other files that the result rests on
let sources = { files: [] };
const request = latestOnly();
const validations = new Map(); // by path
let [typing, waiting, shownPath, running] = [0, 0, null, null];

function setStale(stale) {
  byId("outcome").classList.toggle("stale", stale && !byId("jobs").checkVisibility());
  byId("stale").hidden = !stale || !byId("result-view").firstChild;
  for (const control of document.querySelectorAll(".needs-result")) control.disabled = stale;
  byId("validate").disabled = stale || running !== null;
}

export const showFreshness = () => setStale(current.view === null);

async function refresh() {
  const { path } = file;
  if (path !== shownPath) {
    byId("result-view").replaceChildren();
    offer(byId("point"), []);
    shownPath = path;
  }
  const query = { path, point: byId("point").value || 0, job: validations.get(path) };
  clearTimeout(waiting);
  waiting = setTimeout(setStale, SLOW, true);
  const answer = await request("POST", "page/live", query, area.value).catch((error) => {
    if (error.name === "AbortError") throw error;
    return { view: null, problems: [{ message: error.message }], places: current.places };
  });
  clearTimeout(waiting);
  Object.assign(current, { view: answer.view, places: answer.places });
  sources = { files: answer.files ?? [], stamp: answer.stamp };
  mark(answer.problems, path);
  showFreshness();
  if (answer.view) {
    offer(byId("point"), [...answer.view.points.entries()]);
    byId("point").value = answer.view.point;
    byId("point-choice").hidden = !answer.view.points.length;
    byId("result-view").replaceChildren(...set(answer.view.blocks));
  }
  dispatchEvent(new Event("result"));
}

async function watch() {
  const seen = sources;
  if (seen.files.length && !document.hidden) {
    const stamp = await ask("POST", "page/stamp", {}, { paths: seen.files }).catch(() => null);
    if (seen === sources && stamp !== seen.stamp) await told(refresh)();
  }
  setTimeout(watch, WATCH);
}

async function follow(job) {
  for (;;) {
    const { jobs, hindrances } = await ask("GET", "page/jobs", { job });
    byId("progress").value = jobs[0].progress;
    say(hindrances.join(" "), hindrances.length > 0);
    if (["done", "failed", "cancelled"].includes(jobs[0].state)) return jobs[0];
    await new Promise((resolve) => setTimeout(resolve, 300));
  }
}

function setRunning(job) {
  running = job;
  byId("progress").hidden = byId("stop").hidden = job === null;
  byId("progress").value = 0;
  showFreshness();
}

byId("validate").onclick = told(async () => {
  const { path } = file;
  const { id } = await ask("POST", "jobs", { path }, area.value);
  setRunning(id);
  byId("stop").focus();
  const { state, reason } = await follow(id).finally(() => {
    const focused = document.activeElement === byId("stop");
    setRunning(null);
    if (focused) byId("validate").focus();
  });
  if (state === "failed") return say(`The validation failed: ${reason}`, true);
  if (state === "cancelled") return say("The validation was cancelled.");
  validations.set(path, id);
  await refresh();
  if (current.view?.job !== id) say("The validation is of an earlier text. It is under Jobs.");
});
byId("stop").onclick = told(() => ask("POST", `jobs/${running}/cancel`));
watch();
addEventListener(
  "focus",
  told(() => file.path !== null && current.view === null && refresh()),
);
byId("point").onchange = told(refresh);
area.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(told(refresh), PAUSE);
});
