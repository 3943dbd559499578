// Readings from the clipboard or from a data file, written into the text.
import { ask } from "./api.js";
import { alert } from "./blocks.js";
import { button, byId, make, named, offer, say, show, told } from "./dom.js";
import { area, change } from "./editor.js";
import { file } from "./files.js";
import { current } from "./result.js";

const dialog = byId("readings-dialog");

function begin(pasted = "") {
  const { inputs, points } = current.places;
  offer(byId("readings-input"), named(inputs));
  offer(byId("readings-point"), [...points.entries(), ["", "every point that gives none"]]);
  const shown = points.indexOf(current.view?.points[current.view.point]);
  byId("readings-point").selectedIndex = Math.max(shown, 0);
  byId("readings-point-choice").hidden = !points.length;
  byId("pasted").value = pasted;
  byId("data-file").value = "";
  byId("data-preview").replaceChildren();
  show(dialog);
}

async function use(source) {
  const [input, point] = [byId("readings-input").value, byId("readings-point").value];
  if (!input)
    throw new Error("The budget has no input to take them. Add one, or mend its mistakes.");
  const body = { text: area.value, input, point: point === "" ? null : Number(point), ...source };
  const { text, notes } = await ask("POST", "page/readings", {}, body);
  dialog.close();
  change(text);
  say(notes.join(" "), notes.length > 1);
}

function preview({ sheet, rows, first_rows: first, columns }) {
  const row = (tag, label, cells) =>
    make(
      "tr",
      {},
      [label, ...cells].map((cell) => make(tag, {}, cell)),
    );
  const choices = columns.map(({ keys, letter }) =>
    keys
      ? button(
          `Use ${letter}`,
          told(() => use({ column: keys })),
        )
      : "",
  );
  const facts = columns.map(({ keys, n, unit }) =>
    keys ? `${n} readings${unit ? ` in ${unit}` : ""}` : "",
  );
  const table = make(
    "table",
    {},
    make("caption", {}, `${sheet ? `Sheet ${sheet}, rows` : "Rows"} ${rows}`),
    row(
      "th",
      "Row",
      columns.map(({ letter, title }) => `${letter}\n${title}`),
    ),
    first.map((seen) => row("td", seen.row, seen.cells)),
    row("td", "", facts),
    row("td", "", choices),
  );
  const doubts = columns.flatMap(({ letter, warnings }) =>
    warnings.map(({ message }) => `${letter}: ${message}`),
  );
  return [
    make("div", { className: "scroll" }, table),
    ...(doubts.length ? [alert("Look at", doubts)] : []),
  ];
}

async function upload(data) {
  const path = file.path.replace(/[^/]*$/, () => data.name);
  const found = await ask("POST", "page/data", { path }, data);
  const rest = found.not_shown.length ? [alert("Not shown", found.not_shown)] : [];
  const title = make("h3", {}, `${found.file}, as it is read`);
  byId("data-preview").replaceChildren(title, ...found.blocks.flatMap(preview), ...rest);
}

byId("add-readings").onclick = () => begin();
byId("data-file").onchange = told(({ target }) => target.files[0] && upload(target.files[0]));
dialog.querySelector("form").onsubmit = told(() => use({ pasted: byId("pasted").value }));
// Lines of bare numbers are no YAML, so they are taken to be readings.
area.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const lines = text.trim().split(/\r?\n/);
  if (
    lines.length < 3 ||
    text.includes(":") ||
    !lines.slice(1).every((line) => /^[-+−]?[\d.,]/.test(line))
  )
    return;
  event.preventDefault();
  begin(text);
});
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.className = "dropping";
});
addEventListener("dragleave", () => {
  document.body.className = "";
});
addEventListener(
  "drop",
  told(async (event) => {
    document.body.className = "";
    const [data] = event.dataTransfer.files;
    if (!data) return;
    event.preventDefault();
    if (file.path === null) throw new Error("Open a budget first, for the readings to go into.");
    if (!dialog.open) begin();
    await upload(data);
  }),
);
