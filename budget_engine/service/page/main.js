// The tabs, and the start.
import { showPreview } from "./documents.js";
import { byId, told } from "./dom.js";
import { start } from "./files.js";
import { showJobs } from "./jobs.js";
import { showPlan } from "./plan.js";
import { showFreshness } from "./result.js";
import "./readings.js";

const PANELS = { result: () => {}, plan: showPlan, documents: showPreview, jobs: showJobs };
const NAMES = Object.keys(PANELS);
let [chosen, pause] = ["result", 0];

function choose(name) {
  chosen = name;
  for (const other of NAMES) {
    byId(other).hidden = other !== name;
    byId(`tab-${other}`).setAttribute("aria-selected", other === name);
    byId(`tab-${other}`).tabIndex = other === name ? 0 : -1;
  }
  showFreshness();
  told(PANELS[name])();
}

for (const [place, name] of NAMES.entries()) {
  byId(`tab-${name}`).onclick = () => choose(name);
  byId(`tab-${name}`).onkeydown = ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!step) return;
    choose(NAMES.at((place + step) % NAMES.length));
    byId(`tab-${chosen}`).focus();
  };
}
// A plan and a preview take longer than a result, so they wait for a pause in the typing.
addEventListener("result", () => {
  clearTimeout(pause);
  if (chosen !== "result") pause = setTimeout(told(PANELS[chosen]), 400);
});
choose("result");
told(start)();
