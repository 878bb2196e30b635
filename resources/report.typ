// The report. Everything from the drawing arrives as JSON strings and is never read as markup.
// `maths`, the list of formulas, is put before this file.
#let data = json(bytes(sys.inputs.data))
#let (ink, muted, rule, accent, amber) = (
  "#1b2535", "#56657b", "#ccd3dd", "#2563eb", "#975a06",
).map(rgb)
#let aside(body) = block(above: 0.7em, text(size: 7.5pt, fill: muted, body))

// A long name without spaces would otherwise run over its neighbours.
#let breakable(body) = {
  show regex("\S{15,}"): word => word.text.clusters().map(box).join()
  body
}

// A picture's pixel is at most 0.66 pt, at which its text is that of the page.
#let fitted(picture, room, most-height) = {
  let unit = calc.min(room.width / picture.width, most-height / picture.height, 0.66pt)
  align(center, image(bytes(picture.svg), format: "svg", width: unit * picture.width))
}

#let bar(cell) = grid(
  columns: (auto, 1fr),
  align: horizon,
  box(width: 8mm, cell.text), rect(width: cell.share * 100%, height: 5pt, fill: accent),
)

#let listing(source) = {
  set text(size: 7.5pt)
  breakable(table(
    columns: source.widths.map(width => width * 1fr),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.4pt + rule }),
    inset: (x: 4pt, y: 4pt),
    table.header(..source.head.map(strong)),
    // A row stays whole only while it surely fits on a page; else its end would be lost.
    ..source.rows.map(row => {
      let is-tall = row.zip(source.widths).any(((cell, width)) => (
        type(cell) == str and cell.len() * source.widths.sum() / width / 70 + cell.matches("\n").len() > 20
      ))
      row.map(cell => table.cell(breakable: is-tall, if type(cell) == str { cell } else { bar(cell) }))
    }).flatten(),
  ))
}

// Keeps what is short on one page, and lets all else break: a block that cannot break loses its end.
#let kept(body, sticky: false, ..options) = layout(room => {
  let is-short = measure(block(width: room.width, body)).height < room.height / 3
  block(breakable: not is-short, sticky: sticky and is-short, width: 100%, ..options, body)
})

#let set-block(it, has-remark: false) = {
  if it.kind == "subheading" { breakable(heading(level: 2, it.text)) }
  if it.kind == "paragraph" { block(breakable(it.text)) }
  if it.kind == "remark" { aside(breakable(it.text)) }
  if it.kind == "points" { breakable(list(tight: false, ..it.rows)) }
  if it.kind == "table" {
    if it.rows.len() > 10 { listing(it) } else { kept(sticky: has-remark, listing(it)) }
  }
  if it.kind == "equations" {
    kept(inset: (left: 7pt), stroke: (left: 1pt + rule))[
      #set par(spacing: 0.9em)
      #text(size: 8pt, weight: "bold", it.text)
      #if it.given != () { par(it.given.map(at => box(maths.at(at))).join([, #h(0.6em)])) }
      #for at in it.rows { par(hanging-indent: 2em, maths.at(at)) }
      #it.remarks.map(aside).join()
    ]
  }
  if it.kind == "picture" { layout(room => fitted(it, room, it.most * 1mm)) }
  if it.kind == "columns" {
    block(breakable: false, grid(
      columns: it.rows.len() * (1fr,),
      column-gutter: 4mm,
      ..it.rows.map(column => column.map(set-block).join()),
    ))
  }
}

#set document(title: data.title, author: if data.author == "" { () } else { data.author })
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink)
#set page(
  paper: data.paper,
  margin: (x: 18mm, top: 16mm, bottom: 20mm),
  footer: context text(size: 7pt, fill: muted)[
    #data.stamp #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
// Fractions keep the size of their line, which then grows to hold them.
#show math.frac: math.display
#show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
#set heading(numbering: (..numbers) => if numbers.pos().len() == 1 { numbering("1", ..numbers) })
#show regex("[\d.]+ (× 10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|%|FIT)"): box
#show heading: set block(above: 1.6em, below: 0.8em)
#show heading.where(level: 1): set text(size: 11.5pt)
#show heading.where(level: 2): it => block(sticky: true, text(size: 9pt, it.body))

#pdf.attach(
  "drawing.ccfdesk",
  bytes(data.source),
  relationship: "source",
  mime-type: "application/json",
  description: "The drawing that this report is of. Open the PDF in ccfdesk to restore it.",
)

// Page one.
#place(hide(heading(numbering: none, outlined: false, bookmarked: true)[Summary]))
#grid(
  columns: (1fr, auto),
  column-gutter: 6mm,
  [#breakable(text(size: 17pt, weight: "bold", data.title)) #aside(data.scope)],
  if data.logo.len() > 0 { image(bytes(data.logo), width: 36mm, height: 14mm, fit: "contain") },
)

#let cell(caption, value) = [#text(size: 7pt, fill: muted, caption) \ #value]
#breakable(table(
  columns: (2fr, 1.5fr, 1.5fr, 0.9fr, 1.1fr),
  stroke: 0.4pt + rule,
  ..data.entries.map(((caption, value)) => cell(caption, value + "\u{a0}")),
))

#block(width: 100%, inset: 10pt, radius: 3pt, stroke: 0.9pt + ink)[
  #text(size: 13pt, weight: "bold", data.verdict)
  #grid(
    columns: (auto, 1fr),
    gutter: 7pt,
    ..data.answers.map(((caption, value)) => (text(fill: muted, caption), breakable(value))).flatten(),
  )
  #if data.figures.len() > 0 {
    line(length: 100%, stroke: 0.4pt + rule)
    grid(
      columns: data.figures.len() * (1fr,),
      ..data.figures.map(((caption, value)) => cell(caption, text(12pt, weight: "bold", value))),
    )
  }
]

#if data.doubts.len() > 0 {
  block(width: 100%, inset: 7pt, fill: amber.lighten(93%), stroke: (left: 2pt + amber))[
    *Read the result with this in mind*
    #text(size: 7.5pt, breakable(list(..data.doubts)))
  ]
}

#if data.about_drawing != "" { aside(breakable(data.about_drawing)) }
// With too little room left, the drawing takes the next page.
#if data.drawing != none {
  block(height: 45mm, breakable: false, below: 0pt, above: 1.5em)
  v(-45mm)
  block(height: 1fr, width: 100%, above: 0pt, layout(room => fitted(data.drawing, room, room.height)))
}
#data.blocks.map(set-block).join()

#pagebreak()
#outline(title: [Contents], depth: 1)
#if data.omitted != "" { aside[Left out by the author: #data.omitted.] }

#for section in data.sections {
  heading(level: 1, section.title)
  for (it, next) in section.blocks.zip(section.blocks.slice(1) + ((kind: none),)) {
    set-block(it, has-remark: next.kind == "remark")
  }
}
