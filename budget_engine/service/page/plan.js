// How many readings a target needs. The target is written into the budget.
import { ask, latestOnly } from "./api.js";
import { alert, set } from "./blocks.js";
import { byId, make, named, offer, told } from "./dom.js";
import { area, change } from "./editor.js";
import { file } from "./files.js";
import { current } from "./result.js";

const request = latestOnly();

export async function showPlan() {
  const place = byId("plan-view");
  offer(byId("plan-input"), named(current.places.inputs));
  offer(byId("plan-output"), named(current.view?.outputs ?? []));
  if (!current.view) return place.replaceChildren();
  if (!current.view.has_plan) {
    return place.replaceChildren(make("p", {}, "Set a target, to see how many readings it needs."));
  }
  place.replaceChildren(make("p", {}, "Planning…"));
  try {
    place.replaceChildren(
      ...set((await request("POST", "page/plan", { path: file.path }, area.value)).blocks),
    );
  } catch (error) {
    if (error.name !== "AbortError") place.replaceChildren(alert("No plan", [error.message]));
  }
}

byId("plan-form").onsubmit = told(async () => {
  const plan = Object.fromEntries(
    ["input", "output", "target", "sd"].map((key) => [key, byId(`plan-${key}`).value]),
  );
  change((await ask("POST", "page/target", {}, { text: area.value, plan })).text);
});
