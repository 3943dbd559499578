// The pages as the PDF has them, and the downloads. Both are of the text in the editor.
import { latestOnly, send } from "./api.js";
import { alert, picture } from "./blocks.js";
import { byId, make, say, told } from "./dom.js";
import { area } from "./editor.js";
import { file } from "./files.js";
import { current } from "./result.js";

const PARTS = { xlsx: "both", json: "both", xml: "certificate" }; // of formats that have no choice
const request = latestOnly();

export async function showPreview() {
  const place = byId("documents-view");
  if (!current.view) return place.replaceChildren();
  const query = { path: file.path, part: byId("part").value, job: current.view.job };
  place.replaceChildren(make("p", {}, "Setting the pages…"));
  try {
    const { pages, count, warnings } = await request("POST", "page/preview", query, area.value);
    const rest = count > pages.length ? ` The first ${pages.length} are shown.` : "";
    place.replaceChildren(
      make(
        "p",
        { className: "hint" },
        `Pages: ${count}, ${query.job ? "with" : "without"} a validation.${rest}`,
      ),
      ...(warnings.length ? [alert("Before you sign", warnings)] : []),
      ...pages.map((svg, i) => picture(svg, `Page ${i + 1}`, "sheet")),
    );
  } catch (error) {
    if (error.name !== "AbortError") place.replaceChildren(alert("No document", [error.message]));
  }
}

byId("part").onchange = told(showPreview);
byId("download").onclick = told(async () => {
  const format = byId("format").value;
  const query = {
    path: file.path,
    format,
    part: PARTS[format] ?? byId("part").value,
    job: current.view.job,
  };
  const response = await send("POST", "report", query, area.value);
  const stem = file.path.replace(/^.*\/|\.ya?ml$/gi, "");
  const name = `${stem}${query.part === "both" ? "" : `-${query.part}`}.${format}`;
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  const draft = response.headers.get("Budget-Draft") === "true";
  say(draft ? `${name} is a draft.` : `Downloaded ${name}.`, draft);
});
