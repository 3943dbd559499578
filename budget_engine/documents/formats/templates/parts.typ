// Text, tables and mathematics for paper.typ.
#let serif = "Libertinus Serif"
#let navy = rgb("#1b3a5c")
#let rust = rgb("#b5451b")
#let grey = rgb("#565e6b")
// What is kept on one page would be cut off if it outgrew it, so only short text is kept so.
#let short = 400

// An empty box lets a line break, and leaves no character in the text.
#let long-word = regex("[\p{Latin}\p{Greek}\p{Cyrillic}[:digit:][:punct:]]{16,}")
#let broken(word) = {
  let parts = word.matches(regex("[^_]+_*|_+")).map(found => found.text)
  parts.map(part => if part.clusters().len() < 16 { part } else {
    box(part.clusters().chunks(4).map(chunk => chunk.join()).join(box()))
  }).join(box())
}
#let soft(string) = {
  let start = 0
  for found in string.matches(long-word) {
    [#string.slice(start, found.start)#broken(found.text)]
    start = found.end
  }
  [#string.slice(start)]
}

#let faces = (
  plain: soft,
  italic: it => emph(soft(it)),
  sub: it => sub(typographic: false, size: 0.8em, it),
  code: it => text(font: "DejaVu Sans Mono", size: 0.8em, it),
)
#let rich(spans) = for span in spans { faces.at(span.face)(span.text) }
#let caption(spans) = text(size: 8.5pt, fill: grey, rich(spans))

// Numbers keep their natural width. Text shares what is left, the narrowest column served first.
// Where that is too little, the whole table is set smaller.
#let fitted(natural, numeric, room) = {
  let columns = natural.zip(numeric).enumerate()
  let least = columns.map(((i, (width, fixed))) => {
    if fixed { width } else { calc.min(width, if i == 0 { 30mm } else { 22mm }) }
  })
  let scale = calc.min(1, room / least.sum())
  let (widths, left) = (natural, room / scale)
  let order = columns.sorted(key: ((_, (width, fixed))) => if fixed { 0pt } else { width })
  for (served, (i, (width, fixed))) in order.enumerate() {
    let kept = order.slice(served + 1).map(((j, _)) => least.at(j)).sum(default: 0pt)
    let share = calc.min(calc.max(left / (order.len() - served), least.at(i)), left - kept)
    widths.at(i) = if fixed { width } else { calc.min(width, share) }
    left -= widths.at(i)
  }
  (scale, widths.map(width => (width + left / widths.len()) * scale))
}

#let set-table(item) = context {
  let (size, gap, count) = (9pt, 3pt, item.columns.first().cells.len())
  let width-of(body) = measure(text(size: size, body)).width + 0.1pt
  let numeric = item.columns.map(column => column.paddings != none)
  let heads = item.columns.map(column => text(size: 0.92em, rich(column.head)))
  let cells = item.columns.enumerate().map(((x, column)) => {
    column.cells.enumerate().map(((y, cell)) => if numeric.at(x) {
      if column.paddings.at(y) != "" { hide(column.paddings.at(y)) } + [#cell]
    } else if x == 0 and y in item.indented { pad(left: 1em, soft(cell)) } else if y in column.strong {
      text(fill: rust, weight: "bold", soft(cell))
    } else { soft(cell) })
  })
  let bodies = cells.map(column => width-of(column.join(linebreak())))
  let natural = bodies.zip(heads).map(((body, head)) => calc.max(body, width-of(head)))
  let (scale, widths) = fitted(natural, numeric, 170mm - 2 * gap * numeric.len())
  let rule(weight) = table.hline(stroke: weight + navy)
  let row(y) = {
    let long = item.columns.any(column => column.cells.at(y).len() > short)
    let failed = item.columns.filter(column => y in column.strong).map(column => column.group)
    range(numeric.len()).map(x => {
      let margin = if numeric.at(x) { (widths.at(x) - bodies.at(x) * scale) / 2 } else { 0pt }
      let fill = if item.totalled and y == count - 1 { rgb("#eef2f7") }
      if item.columns.at(x).group in failed { fill = rgb("#fbe9e1") }
      table.cell(inset: (left: gap + margin), fill: fill, breakable: long, cells.at(x).at(y))
    })
  }
  let shared = item.groups.map(((head, width)) => table.cell(
    colspan: width, align: center, stroke: if head != "" { (bottom: 0.4pt + navy) },
    text(weight: "bold", head),
  ))
  let starts = range(item.groups.len()).slice(calc.min(1, item.groups.len())).map(n => {
    table.vline(x: item.groups.slice(0, n).map(group => group.last()).sum(), stroke: 0.4pt + navy)
  })
  let (title, said) = (rich(item.caption), item.caption.map(span => span.text.len()))
  // A caption is repeated with the header, unless it would leave no room for the rows.
  let repeated = 0 < said.sum(default: 0) and said.sum() <= short
  let titled = if repeated {
    (table.cell(colspan: numeric.len(), inset: (x: 0pt, top: 0pt, bottom: 5pt), title),)
  } else { () }
  if said.len() > 0 and not repeated { par(title) }
  set text(size: size * scale)
  set par(leading: 0.35em)
  let long = item.columns.any(column => column.cells.map(str.len).sum() > 2 * short)
  block(breakable: count > 12 or long, table(
    columns: widths.map(width => width + 2 * gap), stroke: none, inset: (x: gap, y: 3.3pt),
    ..starts,
    table.header(
      ..titled,
      rule(0.8pt),
      ..shared,
      ..heads.zip(numeric).map(((head, centred)) => {
        table.cell(align: if centred { center } else { left }, inset: (y: 4.5pt), head)
      }),
      rule(0.4pt),
    ),
    ..range(count).map(row).flatten(),
    rule(0.8pt),
  ))
}

#let letters(symbol) = text(
  font: serif, style: if symbol.kind == "name" { "italic" } else { "normal" }, soft(symbol.text),
)
#let set-symbol(symbol) = {
  let parts = symbol.parts.map(set-symbol)
  let kind = symbol.kind
  if kind == "row" { parts.join() }
  else if kind == "sign" { math.class("binary", box(letters(symbol))) }
  else if kind == "sub" { math.attach(parts.first(), br: parts.last()) }
  else if kind == "power" { math.attach(parts.first(), tr: parts.last()) }
  else if kind == "fraction" { math.frac(..parts) }
  else if kind == "root" { math.root(if symbol.text != "" { [#symbol.text] }, parts.first()) }
  else if kind == "fence" and symbol.text == "||" { math.abs(parts.first()) }
  else if kind == "fence" { $lr((#parts.first()))$.body }
  else { math.class("normal", box(letters(symbol))) }
}
#let set-equation(item) = pad(left: 8mm, y: 2pt, {
  set text(size: 11pt)
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
  par(hanging-indent: 8mm, leading: 0.8em, for piece in item.pieces {
    if piece.kind == "sign" { [ #piece.text~] }
    else if piece.parts.len() == 0 { box(letters(piece)) }
    else { box(math.equation(math.display(set-symbol(piece)))) }
  })
})
