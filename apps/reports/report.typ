// The document comes in as JSON. Its strings are shown as they are, and never evaluated.
#let doc = json(bytes(sys.inputs.document))
#let river = rgb("#0b4f63")
#let muted = rgb("#4d5f67")

#set document(title: doc.title)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en")
#set page(
  paper: sys.inputs.paper,
  margin: (x: 2.1cm, top: 2.3cm, bottom: 2.1cm),
  header: if doc.stamp != "" { align(center, text(size: 9.5pt, weight: "bold", fill: rgb("#8a3b00"), doc.stamp)) },
  footer: context text(size: 8.5pt, fill: muted, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    doc.title,
    counter(page).display("1 of 1", both: true),
  )),
)
#show heading: set text(fill: river)
#show heading.where(level: 1): set block(above: 1.7em, below: .8em)
#show title: set text(size: 22pt, fill: river)

#title(doc.title)
#text(fill: muted, doc.subtitle)
#line(length: 100%, stroke: .8pt + river)

#for part in doc.blocks {
  if part.kind == "heading" {
    // The summary stays on the first page. A long report's contents come after it.
    if part.level == 1 and part.text == "Results" and doc.blocks.len() > 120 {
      pagebreak(weak: true)
      outline(depth: 2)
      pagebreak(weak: true)
    }
    heading(level: part.level, part.text)
  } else if part.kind == "text" {
    if part.strong { block(sticky: true, strong(part.text)) } else { par(part.text) }
  } else if part.kind == "bullets" {
    list(spacing: .8em, ..part.items)
  } else if part.kind == "picture" {
    block(breakable: false, {
      image(bytes(part.svg), format: "svg", width: 100%, alt: part.caption)
      block(above: .5em, text(size: 9pt, fill: muted, part.caption))
    })
  } else {
    set text(size: 8.8pt)
    // Each column's share of the page follows its longest line, within limits.
    let share(x) = {
      let lines = part.rows.map(row => row.at(x).split("\n")).flatten() + part.columns.at(x).split(" ")
      let most = if x < part.labels { 40 } else { 24 }
      (calc.clamp(calc.max(..lines.map(line => line.clusters().len())), 6, most) + 3) * 1fr
    }
    block(breakable: part.rows.len() > 20, {
      block(sticky: true, below: .6em, text(size: 9pt, fill: muted, part.caption))
      table(
        columns: range(part.columns.len()).map(share),
        align: (x, _) => if x < part.labels { left } else { right },
        inset: (x: 4pt, y: 3.5pt),
        stroke: (_, y) => (bottom: if y == 0 { .7pt + river } else { .3pt + rgb("#d5dedf") }),
        table.header(..part.columns.map(strong)),
        ..part.rows.flatten().map(words => table.cell(breakable: false, words)),
      )
    })
  }
}
