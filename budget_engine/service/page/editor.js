// The text of the budget, its line numbers, and the marks of its mistakes.
import { button, byId, make } from "./dom.js";

export const area = byId("text");
let count = 0;

function number() {
  const lines = area.value.split("\n").length;
  if (lines === count) return;
  count = lines;
  byId("numbers").textContent = Array.from({ length: lines }, (_, i) => i + 1).join("\n");
}

function goTo(line) {
  const lines = area.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  area.focus();
  area.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
  area.scrollTop = (line - 6) * Number.parseFloat(getComputedStyle(area).lineHeight);
}

/** execCommand is the one way to change a textarea that Ctrl-Z can undo. */
function insert(text) {
  if (document.execCommand("insertText", false, text)) return;
  area.setRangeText(text, area.selectionStart, area.selectionEnd, "end");
  area.dispatchEvent(new Event("input"));
}

/** Changes only the stretch that differs, and shows it. */
export function change(text) {
  const old = area.value;
  let [start, end] = [0, 0];
  while (start < old.length && old[start] === text[start]) start++;
  while (end < Math.min(old.length, text.length) - start && old.at(-end - 1) === text.at(-end - 1))
    end++;
  goTo(old.slice(0, start).split("\n").length);
  area.setSelectionRange(start, old.length - end);
  if (old !== text) insert(text.slice(start, text.length - end));
  area.scrollLeft = 0;
}

export function load(text) {
  area.value = text;
  area.setSelectionRange(0, 0);
  area.scrollTo(0, 0);
  area.dispatchEvent(new Event("input"));
}

/** Those in other files than `path` are listed, and not marked. */
export function mark(problems, path) {
  for (const old of byId("lines").querySelectorAll(".mark")) old.remove();
  const items = problems.slice(0, 50).map(({ message, file, line }) => {
    const own = line && file?.replaceAll("\\", "/") === path;
    if (own) {
      const stripe = make("div", { className: "mark", title: `Line ${line}` });
      stripe.style.top = `calc(${line - 1} * var(--line))`;
      byId("lines").prepend(stripe);
    }
    const place = own ? `Line ${line}` : [file, line].filter(Boolean).join(", line ");
    return make(
      "li",
      {},
      button(place ? `${place}: ${message}` : message, () => own && goTo(line)),
    );
  });
  byId("problems").replaceChildren(...items);
  area.setAttribute("aria-invalid", problems.length > 0);
}

area.addEventListener("input", number);
area.addEventListener("scroll", () => {
  byId("lines").style.transform = `translateY(${-area.scrollTop}px)`;
});
// Tab is left alone, so that the keyboard can leave the editor. Enter keeps the indentation.
area.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  const before = area.value.slice(0, area.selectionStart);
  insert(`\n${before.slice(before.lastIndexOf("\n") + 1).match(/^ */)[0]}`);
});
