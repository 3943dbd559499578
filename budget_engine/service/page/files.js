// Opening, starting and saving budgets, so that neither the user's text nor the disk's is lost.
import { ask } from "./api.js";
import { byId, named, offer, say, show, told } from "./dom.js";
import { area, load } from "./editor.js";

export const file = { path: null, version: null, saved: "" };
let saving = Promise.resolve();

const unsaved = () => file.path !== null && area.value !== file.saved;
const mayLeave = () => !unsaved() || confirm(`${file.path} has unsaved edits. Drop them?`);

function showState() {
  byId("saved").textContent = file.path === null ? "" : unsaved() ? "Unsaved edits" : "Saved";
  document.title = `${unsaved() ? "• " : ""}${file.path ?? "Budget Engine"}`;
  for (const control of document.querySelectorAll(".needs-file"))
    control.disabled = file.path === null;
}

async function list() {
  const { budgets, templates } = await ask("GET", "page/files");
  const paths =
    file.path === null || budgets.includes(file.path) ? budgets : [file.path, ...budgets];
  offer(byId("files"), [["", paths.length ? "Choose…" : "None in this folder"], ...named(paths)]);
  byId("files").value = file.path ?? "";
  offer(byId("template"), named(templates));
}

function take({ path, version, text }) {
  area.value = text; // which makes its line ends alike
  Object.assign(file, { path, version, saved: area.value });
  sessionStorage.setItem("path", path);
  say("");
  load(text);
}

const open = async (path) => take(await ask("GET", "page/file", { path }));

async function write(path, version) {
  const text = area.value;
  const stored = await ask("PUT", "page/file", { path, version }, text);
  Object.assign(file, { path, version: stored.version, saved: text });
  sessionStorage.setItem("path", path);
  say("");
  showState();
}

async function save() {
  if (file.path === null) return;
  try {
    await write(file.path, file.version);
  } catch (error) {
    if (error.status !== 409) throw error;
    byId("copy-name").value = file.path.replace(/(\.ya?ml)$/i, "-mine$1");
    show(byId("conflict-dialog"));
  }
}

/** One after another, since each needs the version that the last one wrote. */
function saveInTurn() {
  saving = saving.then(told(save));
}

async function lookAtDisk() {
  await saving;
  await list();
  const { path, version } = file;
  if (path === null) return;
  const stored = await ask("GET", "page/file", { path });
  if (file.path !== path || file.version !== version || stored.version === version) return;
  if (unsaved()) return say(`${path} has changed on disk. Saving will offer to keep both.`, true);
  take(stored);
  say(`${path} had changed on disk, and was loaded again.`);
}

byId("files").onchange = told(async ({ target }) => {
  try {
    if (target.value && mayLeave()) await open(target.value);
  } finally {
    target.value = file.path ?? "";
  }
});
byId("new").onclick = () => {
  byId("template").value = "certificate";
  byId("new-name").value = "certificate.yaml";
  show(byId("new-dialog"));
};
byId("template").onchange = ({ target }) => {
  byId("new-name").value = `${target.value}.yaml`;
};
byId("new-dialog").querySelector("form").onsubmit = told(async () => {
  if (!mayLeave()) return;
  const path = byId("new-name")
    .value.trim()
    .replace(/(\.ya?ml)?$/i, (ending) => ending || ".yaml");
  take(await ask("POST", "page/template", { name: byId("template").value, path }));
  byId("new-dialog").close();
  area.focus();
  await list();
});
byId("conflict-dialog").querySelector("form").onsubmit = told(async () => {
  await write(byId("copy-name").value.trim(), "");
  byId("conflict-dialog").close();
  area.dispatchEvent(new Event("input"));
  await list();
});
byId("reload").onclick = told(async () => {
  await open(file.path);
  byId("conflict-dialog").close();
});
byId("save").onclick = saveInTurn;
addEventListener("keydown", (event) => {
  if (event.key.toLowerCase() !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  saveInTurn();
});
addEventListener("beforeunload", (event) => {
  if (unsaved()) event.preventDefault();
});
addEventListener("focus", told(lookAtDisk));
area.addEventListener("input", showState);

export async function start() {
  showState();
  await list();
  const last = sessionStorage.getItem("path");
  if (last && [...byId("files").options].some(({ value }) => value === last)) await open(last);
  byId("files").value = file.path ?? "";
}
