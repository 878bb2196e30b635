// The report. Everything from the drawing arrives as JSON strings and is never read as markup.
#let data = json(bytes(sys.inputs.data))
#let (ink, muted, rule, accent, amber) = (
  "#1b2535", "#5b6b82", "#ccd3dd", "#2563eb", "#975a06",
).map(rgb)
#let svg(source, ..size) = image(bytes(source), format: "svg", ..size)
#let aside(body) = block(above: 0.7em, text(size: 7.5pt, fill: muted, body))

// A long name without spaces would otherwise run over its neighbours.
#let breakable(body) = {
  show regex("\S{15,}"): word => word.text.clusters().map(box).join()
  body
}

#let listing(source) = {
  set text(size: 7.5pt)
  breakable(table(
    columns: source.widths.map(width => width * 1fr),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.4pt + rule }),
    inset: (x: 4pt, y: 4.5pt),
    table.header(..source.head.map(strong)),
    ..source.rows.flatten().map(cell => table.cell(breakable: cell.len() > 600, cell)),
  ))
}

#let section(title, source, level: 1, remark: none) = if source.rows.len() > 0 {
  heading(level: level, title)
  listing(source)
  if remark != none { aside(remark) }
}

#set document(title: data.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 18mm, bottom: 20mm),
  footer: context text(size: 7pt, fill: muted)[
    ccfdesk #data.version · #data.date #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#show heading: set block(above: 1.7em, below: 0.8em)
#show heading.where(level: 1): set text(size: 11.5pt)
#show heading.where(level: 2): set text(size: 9pt)

#text(size: 18pt, weight: "bold", data.title)
#aside[System: #data.system · Model: #data.model · Mission: #data.mission]

#let figure-cell(label, value) = [
  #text(size: 7.5pt, fill: muted, label) \ #text(size: 12pt, weight: "bold", value)
]
#block(width: 100%, above: 1.4em, inset: 10pt, radius: 4pt, stroke: 0.6pt + rule, grid(
  columns: 5 * (auto,),
  column-gutter: 1fr,
  figure-cell([PFD#sub[avg]], data.figures.pfd_avg),
  figure-cell([Q#sub[s] (peak)], data.figures.q_s),
  figure-cell([Common cause], data.figures.common_cause),
  figure-cell([Risk reduction], data.figures.rrf),
  figure-cell([By PFD only], text(fill: accent, data.figures.band)),
))
#aside[
  Q at the end of the mission is #data.figures.q_end. "Common cause" is the part of
  PFD#sub[avg] that would vanish if every β were zero.
]

#let doubts = (
  (data.warnings.len(), "warning"), (data.assumed.rows.len(), "assumed value"),
).filter(((n, _)) => n > 0).map(((n, noun)) => [#n #noun#if n > 1 [s]])
#if doubts.len() > 0 {
  block(
    width: 100%, inset: 7pt, fill: amber.lighten(92%), stroke: (left: 2pt + amber),
  )[*Read these figures with #doubts.join[ and ],* listed in this report.]
}

// A drawing too large to read on the first page also gets a sheet of its own size.
#let unit = calc.min(174mm / data.drawing.width, 105mm / data.drawing.height, 0.7pt)
#let is-large = unit < 0.33pt
= Drawing
#align(center, svg(data.drawing.svg, width: unit * data.drawing.width))
#if is-large { aside[The last page shows the drawing at full size.] }

#let plot(which) = block(breakable: false)[
  #heading(level: 2, data.plots.at(which).title)
  #svg(data.plots.at(which).svg, width: 100%)
]
#block(above: 1.5em, grid(columns: 2, column-gutter: 5mm, plot("q_s"), plot("pfd_avg")))
#aside[All groups are scaled together; β is the largest total β of any one member.]
#block(above: 1.5em, breakable: false)[
  #plot("time")
  #aside[The dashed line is PFD#sub[avg].]
]

#if data.warnings.len() > 0 [
  = Warnings
  #enum(tight: false, ..data.warnings)
]

#if data.groups.rows.len() == 0 [
  = Common-cause groups
  None: no resource with a β serves like channels that back each other up.
]
#section([Common-cause groups], data.groups, remark: [
  fk is the size of one particular common event of k members, as a share of a member's
  total. A star marks an assumed value.
])
#section([Assumed values], data.assumed)

#if data.remarks.len() > 0 [
  = Remarks
  #list(tight: false, ..data.remarks)
]

= Input data
#section([Structure], data.structure, level: 2)
#section([Failure data], data.failures, level: 2, remark: [
  1 FIT is 10#super[−9] per hour. A year is 8760 hours, a month 730. A star marks an assumed value.
])
#section([Couplings], data.couplings, level: 2)
#section([Notes], data.notes, level: 2)

#block(breakable: false, above: 1.7em)[
  = Method and limits
  - Q(t) is the exact probability that the system has failed, from a binary decision diagram, with
    no cut-off and no rare-event sum. PFD#sub[avg] is its mean over the mission and Q#sub[s] its peak.
  - Failure rates are constant. The groups follow from the drawing: what is shared but not drawn
    is not counted.
  - A common failure that a test finds in one member counts as repaired in all. That holds only if
    the test procedure says to check the others.
  - The SIL band is that of PFD#sub[avg] alone. Architectural constraints and systematic capability
    are not assessed.
]

#if is-large {
  let unit = calc.min(0.6pt, 14000pt / calc.max(data.drawing.width, data.drawing.height))
  page(width: auto, height: auto)[
    = Drawing at full size
    #svg(data.drawing.svg, width: unit * data.drawing.width)
  ]
}
