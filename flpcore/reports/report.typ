// The layout of the PDF. Its content comes from pdf.py, as strings that are never evaluated.
#let report = json(bytes(sys.inputs.report))
#let (blue, ink, quiet, pale, rule) = ("#0072B2", "#30343B", "#59626E", "#F3F6F9", "#E3E6EA").map(rgb)

#set document(title: report.title, description: report.origin)
#set text(font: ("Noto Sans", "Noto Sans CJK SC"), size: 9.5pt, fill: ink, lang: "en")
#set par(leading: 0.6em)
#set page(paper: "a4", margin: (x: 56.6pt, top: 50pt, bottom: 58pt), footer: context {
  set text(7.5pt, quiet)
  [#report.short-title · #report.origin #h(1fr) #counter(page).display("1 / 1", both: true)]
})
#show heading.where(level: 1): it => block(
  width: 100%, above: 20pt, below: 10pt, inset: (bottom: 5pt), stroke: (bottom: 0.8pt + blue), sticky: true,
  text(13pt, blue, weight: 600, it.body),
)
// A long run without spaces may break anywhere, or it would leave its cell.
#let breakable(words) = words.replace(regex("[^\\s]{24,}"), run => run.text.clusters().join(sym.zws))

#let findings(part) = {
  set text(10.5pt)
  list(spacing: 7pt, marker: text(blue)[•], ..part.sentences.map(breakable))
}

#let key-figures(figures) = if figures.len() > 0 {
  let across = calc.ceil(figures.len() / calc.ceil(figures.len() / 4))
  block(above: 12pt, breakable: false, grid(
    columns: (1fr,) * calc.max(across, 2), gutter: 5pt,
    ..figures.map(figure => grid.cell(fill: pale, inset: 7pt, stack(
      spacing: 6pt,
      text(8pt, quiet, figure.label),
      text(if figure.value.len() > 16 { 10pt } else { 13pt }, weight: 600, breakable(figure.value)),
      par(leading: 0.45em, text(6.5pt, quiet, figure.help)),
    ))),
  ))
}

#let picture(part) = {
  set text(7.5pt)
  set par(leading: 0.35em)
  block(width: part.width * 1pt, height: part.height * 1pt, below: 6pt, {
    image(bytes(part.svg), format: "svg", width: 100%, height: 100%, alt: part.title)
    for label in part.labels {
      let words = text(rgb(label.colour), label.text)
      if label.tag {
        words = box(fill: white.transparentize(15%), inset: 2pt, radius: 1.5pt, text(weight: 600, words))
      }
      let side = (left: left, center: center, right: right).at(label.align)
      place(
        top + left, dx: label.x * 1pt, dy: (label.y - if label.hanging { 0 } else { 20 }) * 1pt,
        box(width: label.width * 1pt, height: 40pt, align(side + if label.hanging { top } else { horizon }, words)),
      )
    }
  })
  for entry in part.legend {
    box[#box(baseline: 1.5pt, image(bytes(entry.svg), format: "svg", width: 8pt)) #entry.text#h(8pt)] + " "
  }
}

#let rows(part) = {
  set text(7.5pt * part.scale, number-width: "tabular")
  set par(leading: 0.45em)
  table(
    columns: part.columns.map(column => column.width * 1fr),
    align: (x, y) => (if part.columns.at(x).numeric { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, y) => (left: if part.columns.at(x).numeric or x == 0 { 0.4em } else { 0.9em }, right: 0.4em, y: 4pt),
    stroke: (x, y) => (bottom: 0.4pt + if y == 0 { quiet } else { rule }),
    fill: (x, y) => if y == 0 { pale },
    table.header(..part.columns.map(column => text(weight: 600, breakable(column.heading)))),
    ..range(part.columns.first().cells.len())
      .map(row => part.columns.map(column => breakable(column.cells.at(row))))
      .flatten(),
  )
}

#let blocks(section) = for part in section.blocks {
  if part.kind == "note" {
    block(above: 10pt, sticky: part != section.blocks.last(), breakable(part.text))
    continue
  }
  let long = part.kind == "table" and part.columns.first().cells.len() > 20
  block(above: 14pt, breakable: long, width: 100%, {
    if part.title != section.title { block(below: 7pt, sticky: true, text(10pt, weight: 600, part.title)) }
    if part.kind == "table" { rows(part) } else { picture(part) }
    if part.note != "" { block(above: 6pt, text(7.5pt, quiet, part.note)) }
  })
}

#let sections(parts) = for section in parts {
  heading(section.title)
  blocks(section)
}

#block(below: 10pt, text(21pt, weight: 700, breakable(report.title)))
#text(10.5pt, quiet, report.subject)

#heading(report.heading)
#findings(report)
#key-figures(report.figures)
#if report.quality != none {
  block(above: 8pt, width: 100%, inset: (x: 8pt, y: 5pt), stroke: (left: 2pt + blue), {
    report.quality
    if report.warnings > 0 [ See also the warnings, before the assumptions.]
  })
}

#sections(report.sections)
#for chapter in report.chapters {
  heading(chapter.title)
  findings(chapter)
  key-figures(chapter.figures)
  blocks(chapter)
}
#sections(report.closing)
#if report.appendix.len() > 0 {
  block(above: 34pt, sticky: true, text(17pt, weight: 700)[Appendix])
  sections(report.appendix)
}
