// Elements are made one by one, and text goes in as text. Nothing here parses HTML.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) element.append(child);
  return element;
}

export const button = (text, onclick) => make("button", { type: "button", onclick }, text);

/** Keeps the choice where it is still on offer. Each entry is [value, text]. */
export function offer(select, entries) {
  const before = select.value;
  const same = (option, i) =>
    option.value === String(entries[i][0]) && option.text === entries[i][1];
  if (select.length === entries.length && [...select.options].every(same)) return;
  select.replaceChildren(...entries.map(([value, text]) => new Option(text, value)));
  if (entries.some(([value]) => String(value) === before)) select.value = before;
}

export const named = (names) => names.map((name) => [name, name]);

export function say(text, bad = false) {
  byId("notice").textContent = text;
  byId("notice").className = bad ? "bad" : "";
}

/** A handler whose failure is shown: in the open dialog, or else at the top of the page. */
export const told = (action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  try {
    await action(event);
  } catch (error) {
    if (error.name === "AbortError") return;
    const place = document.querySelector("dialog[open] .refusal");
    if (place) place.textContent = error.message;
    else say(error.message, true);
  }
};

export function show(dialog) {
  for (const place of dialog.querySelectorAll(".refusal")) place.textContent = "";
  for (const close of dialog.querySelectorAll(".close")) close.onclick = () => dialog.close();
  if (!dialog.open) dialog.showModal();
}
