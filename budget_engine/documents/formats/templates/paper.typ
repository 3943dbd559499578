// Sets the blocks of documents/blocks.py. All text arrives as JSON strings, never as markup.
#import "parts.typ": *

#let paper = json(bytes(sys.inputs.paper))

#set document(title: paper.title)
#set text(
  font: serif, size: 10pt, lang: paper.language, hyphenate: false, ligatures: false,
  number-type: "lining", number-width: "tabular",
)
#set par(leading: 0.55em, spacing: 0.9em)
#set block(spacing: 1.1em)
#set list(marker: text(fill: grey)[–], body-indent: 0.45em, spacing: 0.55em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 24mm, bottom: 21mm),
  header: {
    set text(size: 8.5pt, fill: grey)
    grid(
      columns: (1fr, auto), column-gutter: 8mm, align: bottom, inset: (bottom: 4pt),
      soft(paper.running),
      [#if paper.draft != "" { text(fill: rust, weight: "bold")[#paper.draft · ] }#soft(paper.reference)],
      grid.hline(stroke: 0.4pt + grey),
    )
  },
  footer: context {
    set text(size: 8.5pt, fill: grey)
    let counts = ("{page}": here().page(), "{pages}": counter(page).final().first())
    [#paper.footnote #h(1fr) #paper.numbering.map(part => str(counts.at(part, default: part))).join()]
  },
  background: if paper.draft != "" {
    rotate(-50deg, text(
      size: 700pt / calc.max(paper.draft.len(), 5), fill: rgb("#f6e9e4"), weight: "bold", paper.draft,
    ))
  },
)
#show heading: set text(fill: navy, weight: "bold")
#show heading.where(level: 1): set text(size: 12pt)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading.where(level: 3): set text(size: 10pt, weight: "regular", style: "italic")
#show heading: set block(above: 1.45em, below: 0.75em)

#let title(item) = {
  pagebreak(weak: true)
  if item.letterhead.len() > 0 {
    grid(
      columns: (1fr, auto), column-gutter: 10mm, align: horizon,
      {
        text(size: 15pt, fill: navy, weight: "bold", soft(item.letterhead.first()))
        for line in item.letterhead.slice(1) { linebreak() + text(size: 9pt, soft(line)) }
      },
      stack(dir: ltr, spacing: 5mm, ..paper.logos.map(logo => {
        let picture = image.with(bytes(logo), alt: "Logo")
        let most = if paper.logos.len() > 1 { 38mm } else { 55mm }
        context if measure(picture(height: 20mm)).width < most { picture(height: 20mm) } else {
          picture(width: most)
        }
      })),
    )
    v(4mm)
  }
  block(below: 0.8em, text(size: 22pt, fill: navy, item.name))
  if item.subject != "" { block(text(size: 13pt, soft(item.subject))) }
  block(above: 0.9em, below: 1.2em, line(length: 100%, stroke: 1pt + navy))
}

#let panel(colour, tint, body) = block(
  width: 100%, fill: tint, stroke: (left: 2pt + colour), inset: (x: 9pt, y: 8pt), body,
)

#let setters = (
  title: title,
  heading: item => heading(
    level: item.level,
    if item.number != "" { item.number + h(0.7em) } + soft(item.text),
  ),
  paragraph: item => par(text(size: if item.small { 8.5pt } else { 10pt }, rich(item.text))),
  statement: item => panel(navy, rgb("#eef2f7"), {
    set text(size: 12.5pt)
    item.lines.map(line => par(soft(line))).join()
  }),
  alert: item => panel(rust, rgb("#fbf3ef"), {
    set text(size: 9.5pt)
    block(sticky: true, below: 0.7em, text(fill: rust, weight: "bold", soft(item.title)))
    if item.lines.len() == 1 { soft(item.lines.first()) } else { list(..item.lines.map(soft)) }
  }),
  steps: item => text(size: 8.5pt, list(..item.lines.map(soft))),
  fields: item => block(
    breakable: item.pairs.flatten().map(span => span.text.len()).sum(default: 0) > short,
    grid(
      columns: (42mm, 1fr), column-gutter: 3mm, row-gutter: 0.7em,
      ..item.pairs.map(((name, value)) => (text(fill: grey, rich(name)), rich(value))).flatten(),
    ),
  ),
  table: set-table,
  chart: item => block(breakable: false, below: 1.5em, {
    set text(size: 8.5pt)
    set par(leading: 0.35em)
    let labels = if item.bars.any(bar => bar.label.len() > 34) { 84mm } else { 43mm }
    grid(
      columns: (labels, 1fr), column-gutter: 2mm, align: (right + horizon, left + horizon),
      inset: (y: 2pt), stroke: (x, _) => if x == 1 { (left: 0.5pt) },
      ..item.bars.map(bar => (
        soft(bar.label),
        grid(
          columns: (bar.length * (138mm - labels), auto), column-gutter: 1.5mm,
          rect(width: 100%, height: 7pt, fill: navy), bar.text,
        ),
      )).flatten(),
    )
    block(above: 0.7em, caption(item.caption))
  }),
  picture: item => block(breakable: false, below: 1.5em, {
    let said = item.caption.map(span => span.text).join()
    image(bytes(item.svg), format: "svg", width: 100%, alt: said)
    block(above: 0.5em, caption(item.caption))
  }),
  equation: set-equation,
  signature: item => {
    if item.ends_page { v(1fr) }
    block(breakable: false, above: 2.5em, grid(
      columns: (1fr, 1.6fr, 1.6fr), column-gutter: 8mm, inset: (y: 4pt), align: bottom,
      ..item.places.map(((_, value)) => grid.cell(stroke: (bottom: 0.5pt), soft(value))),
      ..item.places.map(((name, _)) => text(size: 8.5pt, fill: grey, name)),
    ))
    if item.ends_page { pagebreak() }
  },
)

#for item in paper.blocks.slice(0, -1) { setters.at(item.type)(item) }
// The mark of the end never stands alone on a page.
#block(sticky: true, setters.at(paper.blocks.last().type)(paper.blocks.last()))
#block(above: 1.8em, width: 100%, align(center, text(size: 9pt, fill: grey)[— #paper.end —]))
