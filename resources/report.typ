// The report. Everything from the drawing arrives as JSON strings and is never read as markup.
// `maths`, the list of formulas, is put before this file.
#let data = json(bytes(sys.inputs.data))
#let (ink, muted, rule, accent) = ("#1b2535", "#56657b", "#d5dbe4", "#2563eb").map(rgb)
#let tones = (good: rgb("#15703a"), doubt: rgb("#975a06"), bad: rgb("#c62828"))
#let (small, body-size) = (7pt, 8pt)
#let aside(body) = block(above: 0.7em, text(size: small, fill: muted, body))
#let running = state("running", data.running)

// A long name without spaces would otherwise run over its neighbours.
#let breakable(body) = if type(body) == str and body.contains(regex("\S{19}")) {
  show regex("\S{19,}"): word => word.text.clusters().chunks(4).map(part => box(part.join())).join()
  body
} else { body }

// The sign tells the tone without colour.
#let sign(tone, size) = box(width: size, height: 0.72 * size, place(horizon, image(
  bytes(
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 20 20' fill='none' stroke-width='2'"
      + " stroke-linecap='round' stroke='" + tones.at(tone).to-hex() + "'>"
      + "<circle cx='10' cy='10' r='8.8'/><path d='"
      + (good: "M6 10.3l2.8 2.8L14 7.5", doubt: "M10 5.5v5.3M10 14.2v.1", bad: "M7 7l6 6M13 7l-6 6").at(tone)
      + "'/></svg>",
  ),
  format: "svg",
  width: size,
  height: size,
)))
#let toned(it, size: 7.5pt) = box(text(size: size, fill: tones.at(it.tone))[#sign(it.tone, size) *#it.text*])
#let captioned(caption, value, size: body-size) = stack(
  spacing: 5pt, text(size: small, fill: muted, caption), text(size: size, strong(breakable(value))),
)

#let cell-of(cell) = if type(cell) == str { breakable(cell) } else if "tone" in cell { toned(cell) } else if "share" in cell {
  grid(
    columns: (1fr, 9mm), align: (left + horizon, right),
    rect(width: 100%, height: 3.5pt, radius: 2pt, inset: 0pt, fill: rule, align(left, rect(width: cell.share * 100%, height: 100%, radius: 2pt, fill: accent))),
    cell.text,
  )
} else {
  strong(breakable(cell.text))
  if cell.note != "" { linebreak(); text(size: small, fill: muted, breakable(cell.note)) }
}

#let listing(source, tight) = {
  set text(size: if tight { small } else { 7.3pt })
  set par(leading: 0.5em)
  let gap = if source.widths.contains(0) { 5.5pt } else { 4pt }
  let last = source.widths.len() - 1
  table(
    columns: source.widths.map(width => if width == 0 { auto } else { width * 1fr }),
    align: (x, y) => (if source.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    stroke: (x, y) => (top: if y == 0 { 0.7pt + ink } else { 0.4pt + rule }, bottom: 0.4pt + rule),
    inset: (x, y) => (left: if x == 0 { 0pt } else { gap }, right: if x == last { 0pt } else { gap }, y: if tight { 2.6pt } else { 3.8pt }),
    table.header(..source.head.map(title => text(size: small, fill: muted, title))),
    // A row stays whole only while it surely fits on a page; else its end would be lost.
    ..source.rows.zip(source.tall).map(((row, is-tall)) => row.map(cell => table.cell(breakable: is-tall, cell-of(cell)))).flatten(),
  )
}

// Keeps what is short on one page, and lets all else break: a block that cannot break loses its end.
#let kept(body, most: 70mm, ..options) = layout(room => {
  let is-short = measure(block(width: room.width, body)).height < most
  block(breakable: not is-short, width: 100%, ..options, body)
})

#let numbered(number, body) = [#if number != "" { text(fill: accent, number + " "); h(0.25em) }#breakable(body)]

#let signatures(it) = grid(
  columns: it.rows.len() * (1fr,),
  column-gutter: 6mm,
  align: top,
  ..it.rows.map(((role, name)) => table(
    columns: (15mm, 1fr),
    stroke: (x, y) => if y == 0 { (top: 0.7pt + ink) } else { (bottom: 0.4pt + rule) },
    inset: (x, y) => (x: 0pt, top: if y == 3 { 11pt } else { 5.5pt }, bottom: 3pt),
    table.cell(colspan: 2, strong(role)),
    ..(("Name", name), ("Date", ""), ("Signature", "")).map(((caption, value)) => (text(size: small, fill: muted, caption), breakable(value))).flatten(),
  )),
)

#let title(it) = block(below: 9pt, grid(
  columns: (1fr, auto, auto),
  align: bottom,
  {
    if it.above != "" { block(below: 0pt, text(fill: muted, breakable(it.above))) }
    show heading: set block(above: 9pt)
    heading(level: 1, outlined: false, bookmarked: true, text(size: it.size * 1pt, breakable(it.text)))
    if it.subtitle != "" { block(above: 8pt, text(size: it.size * 0.25pt + 5pt, fill: if it.tally == () { ink } else { muted }, breakable(it.subtitle))) }
  },
  if it.tally != () {
    pad(left: 5mm, grid(
      columns: 2, column-gutter: 2.5mm, row-gutter: 8pt, align: left + bottom,
      ..it.tally.map(((kind, counts)) => (text(size: small, fill: muted, kind), counts.map(toned.with(size: 9.5pt)).chunks(2).map(line => line.join(h(3mm))).join(linebreak()))).flatten(),
    ))
  },
  if it.has_logo and data.logo != () { pad(left: 6mm, image(bytes(data.logo), width: 32mm, height: 13mm, fit: "contain")) },
))

// Captioned values in a row, spread over the page's width.
#let facts(it) = {
  let cells = it.rows.map(((caption, value)) => captioned(caption, value, size: it.size * 1pt))
  if it.standing != none {
    cells.insert(0, stack(spacing: 4pt, toned(it.standing, size: 11pt), ..if it.margin != "" { (text(size: small, fill: muted, it.margin),) }))
  }
  block(width: 100%, spacing: 7pt, inset: (y: 7pt), stroke: (top: 1.2pt + ink, bottom: 0.4pt + rule), layout(room => {
    let gap = (room.width - cells.map(cell => measure(cell).width).sum()) / calc.max(cells.len() - 1, 1)
    grid(columns: cells.len(), align: top, column-gutter: calc.clamp(gap.pt() - 0.1, 7, 50) * 1pt, ..cells)
  }))
}

#let items(it, tight) = {
  let gap = if tight { 5pt } else { 6.5pt }
  set text(size: if tight { small } else { 7.5pt })
  set par(leading: 0.52em)
  let said(item) = [#if item.lead != "" [#strong(breakable(item.lead)) ]#breakable(item.text)]
  let body = if it.mark == "" { it.rows.map(item => block(spacing: gap, said(item))).join() } else {
    grid(columns: (auto, 1fr), gutter: gap, ..it.rows.enumerate(start: 1).map(((n, item)) => (text(fill: muted, strong(it.mark + str(n))), said(item))).flatten())
  }
  if it.tone == none { block(above: 7pt, body) } else {
    block(width: 100%, spacing: 7pt, inset: 6pt, fill: tones.at(it.tone).lighten(94%), stroke: (left: 2pt + tones.at(it.tone)), body)
  }
}

#let equations(it) = kept(inset: (left: 7pt), stroke: (left: 1pt + rule))[
  #set par(spacing: 0.9em)
  #strong(breakable(it.text))
  #if it.given != () { par(it.given.map(at => box(maths.at(at))).join([, #h(0.6em)])) }
  #for at in it.rows { par(hanging-indent: 2em, maths.at(at)) }
  #it.remarks.map(aside).join()
]

// `unit` is the size of the picture's pixel, in points; it shrinks only to stay on the page.
#let picture(it) = layout(room => {
  let unit = calc.min(it.unit * 1pt, room.width / it.width, 225mm / it.height)
  align(center, image(bytes(it.svg), format: "svg", width: unit * it.width))
})

#let is-short-table(it) = it.kind == "table" and it.rows.len() <= 10

// `tight` sets them closer, for a page that would otherwise run over.
#let set-blocks(blocks, tight: false) = for (at, it) in blocks.enumerate() {
  let air = if tight { 9pt } else { 13pt }
  if it.kind == "page" { running.update(it.text); pagebreak(weak: true) }
  else if it.kind == "title" { title(it) }
  else if it.kind == "heading" { heading(level: it.level, numbered(it.number, it.text)) }
  else if it.kind == "subheading" {
    block(sticky: true, above: air, below: air / 2 - 0.5pt, {
      text(size: 9pt, strong(numbered(it.number, it.text)))
      if it.aside != "" { h(0.8em); text(size: small, fill: muted, it.aside) }
      if it.standing != none { h(1em); toned(it.standing) }
    })
  }
  else if it.kind == "paragraph" {
    // A line that leads into a table stays with it, and so does the heading above.
    let leads-in = blocks.at(at + 1, default: (kind: none)).kind in ("table", "points")
    block(sticky: leads-in and it.text.len() < 400, breakable(it.text))
  }
  else if it.kind == "remark" {
    if at == 0 or not is-short-table(blocks.at(at - 1)) { aside(breakable(it.text)) }
  }
  else if it.kind == "points" { text(size: 7.5pt, list(tight: false, spacing: 6pt, ..it.rows.map(breakable))) }
  else if it.kind == "table" {
    // A short table takes its note along to the next page.
    let next = blocks.at(at + 1, default: (kind: none))
    if not is-short-table(it) { listing(it, tight) } else {
      kept({ listing(it, tight); if next.kind == "remark" { aside(breakable(next.text)) } })
    }
  }
  else if it.kind == "facts" { facts(it) }
  else if it.kind == "items" { items(it, tight) }
  else if it.kind == "equations" { equations(it) }
  else if it.kind == "picture" { picture(it) }
  else if it.kind == "signatures" {
    block(above: air + 3pt, below: 16pt, breakable: false, signatures(it))
  }
  else if it.kind == "contents" { outline(title: none, depth: 1) }
  else if it.kind == "columns" {
    let body = grid(columns: it.widths.map(width => width * 1fr), column-gutter: 5mm, ..it.rows.map(set-blocks.with(tight: tight)))
    let has-picture = it.rows.flatten().any(part => part.kind == "picture")
    block(above: air, kept(body, most: if has-picture { 235mm } else { 70mm }))
  }
  else if it.kind == "fitting" {
    // The first version that fits on a page, or else the last.
    layout(room => {
      let versions = it.rows.map(blocks => (false, true).map(tight => set-blocks(blocks, tight: tight))).flatten()
      let fits(body) = measure(block(width: room.width, body)).height <= room.height
      let chosen = versions.find(fits)
      if chosen == none { versions.at(-2) } else { chosen }
    })
  }
}

#set document(title: data.title, author: if data.author == "" { () } else { data.author })
#set text(font: ("Inter", "DejaVu Sans"), size: body-size, fill: ink)
#set strong(delta: 200)
#set block(spacing: 8pt)
#set par(spacing: 8pt)
#let margin-line(left, right, side) = block(
  width: 100%, inset: ((side): 5pt), stroke: ((side): 0.4pt + rule),
  text(size: small, fill: muted, grid(columns: (1fr, auto), column-gutter: 5mm, left, right)),
)
// A report that is set in parts learns its length last: `only_total` is then laid over each page.
#let total(pages) = box(width: 4.4em, align(left)[of #pages])
#set page(
  paper: data.paper,
  margin: (x: 16mm, top: 20mm, bottom: 17mm),
  header: if data.only_total == none { context margin-line(data.subject, running.get(), "bottom") },
  footer: context if data.only_total != none {
    margin-line([], total(data.only_total), "top")
  } else {
    let pages = if data.is_whole [of #counter(page).final().first()] else { hide(total(0)) }
    margin-line(data.stamp, [Page #(data.pages_before + here().page()) #pages], "top")
  },
)
// Fractions keep the size of their line, which then grows to hold them.
#show math.frac: math.display
#show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
#show heading: set text(weight: "semibold")
#show heading: set block(above: 16pt, below: 8pt)
#show heading.where(level: 1): set text(size: 11.5pt)
#show heading.where(level: 2): set text(size: 10pt)

#if data.source != "" {
  pdf.attach(
    "drawing.ccfdesk",
    bytes(data.source),
    relationship: "source",
    mime-type: "application/json",
    description: "The drawing that this report is of. Open the PDF in ccfdesk to restore it.",
  )
}
#set-blocks(data.blocks)
