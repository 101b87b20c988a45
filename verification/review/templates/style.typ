// The look of review.pdf. review.typ follows this file in one source.
#let report = json(bytes(sys.inputs.content))

#let navy = rgb("14243b")
#let grey = rgb("566273")
#let rule = rgb("cfd5de")
#let wash = rgb("f1f4f8")
#let inks = (pass: rgb("17663a"), fail: rgb("b3202c"), waived: rgb("7a4e00"), open: rgb("4a5565"))
#let fills = (pass: rgb("dcf1e3"), fail: inks.fail, waived: rgb("ffe7ad"), open: rgb("e6e9ee"))
// An open cell that ran within its limits.
#inks.insert("open*", inks.pass)
#fills.insert("open*", rgb("eef5f0"))
#let bars = (pass: rgb("3f9a63"), fail: inks.fail, waived: rgb("e0a420"), open: rgb("b4bcc8"))

#set document(title: report.title + ": review package", author: "navrvm")
#set text(font: "Libertinus Serif", size: 10.5pt, fill: rgb("1b2430"), ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 23mm, bottom: 20mm),
  header: context if here().page() > 1 {
    let sections = query(heading.where(level: 1))
    let on-page = sections.filter(each => each.location().page() == here().page())
    let before = sections.filter(each => each.location().page() < here().page())
    set text(8.5pt, grey)
    report.title.clusters().slice(0, calc.min(90, report.title.clusters().len())).join()
    h(1fr)
    if on-page != () { on-page.first().body } else if before != () { before.last().body }
    v(-5pt)
    line(length: 100%, stroke: 0.4pt + rule)
  },
  footer: context if here().page() > 1 {
    text(8.5pt, grey)[Review package #h(1fr) #counter(page).display("1 of 1", both: true)]
  },
)
#set heading(numbering: (..levels) => if levels.pos().len() == 1 { str(levels.at(0)) })
#show heading: set text(navy)
#show heading.where(level: 1): set text(17pt)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 2): set text(12.5pt)
#show heading.where(level: 2): set heading(numbering: none)
#show figure.caption: set text(8.5pt)
#show figure.caption: set align(left)
// Hashes and paths have no place to break, and would run into the next column.
#let break-long-words(body) = {
  show regex("[!-~]{41,}"): word => word.text.clusters().chunks(8).map(c => box(c.join())).join()
  body
}
#show table: break-long-words
#show grid: break-long-words

#let soft(body) = text(grey, body)
#let small(body) = text(0.88em, grey, body)
#let code(body) = text(font: "DejaVu Sans Mono", 0.78em, body)
#let plural(count, noun) = [#count #noun#if count != 1 [s]]
#let on-fill(verdict, body) = text(
  if verdict == "fail" { white } else { inks.at(verdict) },
  weight: if verdict == "open*" { "regular" } else { "bold" },
  body,
)
#let badge(verdict, ..words) = box(
  fill: fills.at(verdict),
  radius: 2pt,
  inset: (x: 3.5pt),
  outset: (y: 2.2pt),
  on-fill(verdict, text(0.92em, words.pos().at(0, default: verdict))),
)
#let caption(body) = block(sticky: true, above: 1.3em, below: 0.6em, text(navy, strong(body)))
#let callout(verdict, body) = block(
  width: 100%,
  fill: if verdict == "fail" { rgb("fbeaec") } else { fills.at(verdict).lighten(35%) },
  stroke: (left: 3pt + bars.at(verdict)),
  inset: 10pt,
  body,
)

// In a compact report, what may run to thousands of rows is set as lines of plain text.
#let lines(rows) = for part in rows.chunks(50) {
  par(text(8.5pt, part.map(row => row.filter(each => each != "").join(" · ")).join("\n")))
}
// Each distinct second entry of the pairs, after all the first entries that have it.
#let gathered(pairs) = {
  let names = (:)
  for (name, said) in pairs { names.insert(said, names.at(said, default: ()) + (name,)) }
  names.pairs().map(((said, own)) => own.join(", ") + " " + said)
}
// With `rest-in`, a compact report gives only the first rows, and says where they all are.
#let listing(columns, headings, rows, size: 9pt, rest-in: none, ..options) = {
  set text(size)
  if report.compact and rows.len() > 100 {
    if rest-in == none { return lines(rows) }
    return lines(rows.slice(0, 100)) + strong[#(rows.len() - 100) more rows are in #rest-in.]
  }
  table(
    columns: columns,
    inset: (x: 4pt, y: 3.8pt),
    stroke: (_, _) => (bottom: 0.4pt + rule),
    ..options,
    table.header(..headings.map(each => table.cell(fill: wash, text(navy, strong(each))))),
    ..rows.flatten(),
  )
}
#let facts(pairs, size: 9.5pt) = {
  let longest = calc.max(0, ..pairs.map(((name, _)) => name.clusters().len()))
  set text(size)
  grid(
    columns: (calc.clamp(longest, 12, 40) * 1.7mm, 1fr),
    column-gutter: 6pt,
    row-gutter: 0.65em,
    ..pairs.map(((name, value)) => (soft(name), value)).flatten(),
  )
}
// A table of unknown content: short columns take what they need, and the others share the rest.
#let carried-table(carried, shown: row => row) = if carried.columns != () {
  let count = carried.columns.len()
  let rows = carried.rows.map(row => range(count).map(index => row.at(index, default: "")))
  let widths = range(count).map(index => {
    let entries = rows.map(row => row.at(index))
    let words = (entries + (carried.columns.at(index),)).map(each => each.split()).flatten()
    let longest-word = calc.min(30, calc.max(3, ..words.map(str.len)))
    let longest = calc.max(carried.columns.at(index).len(), ..entries.map(str.len))
    if longest <= 12 { auto } else { calc.max(longest-word + 3, calc.min(55, longest * 0.6)) * 1fr }
  })
  caption(carried.title)
  listing(widths, carried.columns, rows.map(shown), size: if count > 6 { 8pt } else { 9pt })
}
#let hashes(inputs) = if inputs.len() > 0 {
  let rows = inputs.pairs().map(((name, hash)) => (name, code(hash)))
  listing((1fr, 105mm), ("Input", "SHA-256"), rows)
}

#let requirement-ids = report.requirements.map(each => (each.id, true)).to-dict()
#let scenario-ids = report.scenarios.map(each => (each.id, true)).to-dict()
#let to-requirement(id) = if id in requirement-ids and not report.compact { link(label("r:" + id), id) } else { id }
#let to-scenario(id) = if id in scenario-ids and not report.compact { link(label("s:" + id), id) } else { id }
#let to-requirements(ids) = ids.map(to-requirement).join(", ", default: "")
#let margin(measurement) = {
  let verdict = measurement.verdict
  text(inks.at(verdict), if verdict == "pass" { measurement.margin } else {
    strong[#measurement.margin #verdict]
  })
  h(4pt)
  box(width: 8mm, height: 4pt, fill: wash, align(left, rect(
    width: measurement.share * 100%,
    height: 4pt,
    fill: bars.at(verdict),
  )))
}
