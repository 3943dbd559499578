// Readings from the clipboard or from a data file, written into the text.
import { ask } from "./api.js";
import { alert } from "./blocks.js";
import { button, byId, make, named, offer, say, show, told } from "./dom.js";
import { area, change } from "./editor.js";
import { file } from "./files.js";
import { current } from "./result.js";

const dialog = byId("readings-dialog");

let dropped = null;
const decimal = () => byId("decimal").value || null;

/** The place under the cursor is offered. An input is never guessed. */
function begin(pasted = "") {
  const { inputs, points, spots } = current.places;
  const line = area.value.slice(0, area.selectionStart).split("\n").length;
  const [, input, point] = spots.findLast(([first]) => first <= line) ?? [];
  offer(byId("readings-input"), [["", "Choose…"], ...named(inputs)]);
  offer(byId("readings-point"), [...points.entries(), ["", "every point that gives none"]]);
  byId("readings-input").value = input ?? (inputs.length === 1 ? inputs[0] : "");
  byId("readings-point").selectedIndex = points.length ? (point ?? current.view?.point ?? 0) : 0;
  byId("readings-point-choice").hidden = !points.length;
  byId("pasted").value = pasted;
  byId("data-file").value = byId("decimal").value = "";
  byId("data-preview").replaceChildren();
  dropped = null;
  show(dialog);
}

async function use(source) {
  const [input, point] = [byId("readings-input").value, byId("readings-point").value];
  if (!current.places.inputs.length)
    throw new Error("No input can be found. Add one, or mend the text.");
  if (!input) throw new Error("Choose the input that these readings are of.");
  const place = { path: file.path, input, point: point === "" ? null : Number(point) };
  const body = { text: area.value, ...place, decimal: decimal(), ...source };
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
  dropped = data;
  const path = file.path.replace(/[^/]*$/, () => data.name);
  const found = await ask("POST", "page/data", { path, decimal: decimal() }, data);
  const rest = found.not_shown.length ? [alert("Not shown", found.not_shown)] : [];
  const title = make("h3", {}, `${found.file}, as it is read`);
  byId("data-preview").replaceChildren(title, ...found.blocks.flatMap(preview), ...rest);
}

byId("add-readings").onclick = () => begin();
byId("data-file").onchange = told(({ target }) => target.files[0] && upload(target.files[0]));
byId("decimal").onchange = told(() => dropped && upload(dropped));
area.addEventListener("input", ({ inputType }) => inputType === "historyUndo" && say(""));
dialog.querySelector("form").onsubmit = told(() => use({ pasted: byId("pasted").value }));
// Cells that are mostly bare numbers are no YAML, so they are taken to be readings.
area.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const cells = text.split(/[\r\n\t]/).filter((cell) => cell.trim());
  const numbers = cells.filter((cell) => /^[-+−]?[.,]?\d/.test(cell));
  if (numbers.length < Math.max(2, cells.length / 2) || /: |[[{\]}]/.test(text)) return;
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
