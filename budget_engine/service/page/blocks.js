// Sets the blocks of documents/blocks.py, which the report is made of too.
import { make } from "./dom.js";

const FACES = { italic: "i", sub: "sub", code: "code" };
const rich = (spans) =>
  spans.map(({ text, face }) => (FACES[face] ? make(FACES[face], {}, text) : text));
const plain = (spans) => spans.map(({ text }) => text).join("");
const list = (lines, className = "") =>
  make(
    "ul",
    { className },
    lines.map((line) => make("li", {}, line)),
  );
const figure = (body, caption) => make("figure", {}, body, make("figcaption", {}, rich(caption)));

/** As an image, in which nothing can run. */
export const picture = (svg, alt, className = "") =>
  make("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt, className });

export const alert = (title, lines) =>
  make("div", { className: "alert" }, make("strong", {}, title), list(lines));

function table({ caption, columns, indented, totalled }) {
  const cell = (tag, column, content) =>
    make(tag, { className: column.paddings ? "number" : "" }, content);
  const rows = (columns[0]?.cells ?? []).map((_, y) =>
    make(
      "tr",
      { className: indented.includes(y) ? "part" : "" },
      columns.map((c) => cell("td", c, c.cells[y])),
    ),
  );
  const head = make(
    "thead",
    {},
    make(
      "tr",
      {},
      columns.map((c) => cell("th", c, rich(c.head))),
    ),
  );
  const parts = [make("caption", {}, rich(caption)), head, make("tbody", {}, rows)];
  return make(
    "div",
    { className: "scroll" },
    make("table", { className: totalled ? "totalled" : "" }, parts),
  );
}

function bar({ label, length, text }) {
  const filled = make("span");
  filled.style.width = `${70 * length}%`;
  return [make("div", {}, label), make("div", {}, filled, text)];
}

const SETTERS = {
  heading: ({ text, level }) => make(`h${level + 1}`, {}, text),
  paragraph: ({ text, small }) => make("p", { className: small ? "small" : "" }, rich(text)),
  statement: ({ lines }) =>
    make(
      "div",
      { className: "statement" },
      lines.map((line) => make("p", {}, line)),
    ),
  alert: ({ title, lines }) => alert(title, lines),
  steps: ({ lines }) => list(lines, "small"),
  fields: ({ pairs }) =>
    make(
      "dl",
      {},
      pairs.flatMap(([name, value]) => [make("dt", {}, rich(name)), make("dd", {}, rich(value))]),
    ),
  table,
  chart: ({ bars, caption }) =>
    figure(make("div", { className: "chart" }, bars.flatMap(bar)), caption),
  picture: ({ svg, caption }) => figure(picture(svg, plain(caption)), caption),
};

export const set = (blocks) => blocks.map((block) => SETTERS[block.type](block));
