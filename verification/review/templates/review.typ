// The sections of review.pdf. `report` comes from pdf_content.py.

#block(fill: navy, width: 100%, inset: (x: 10mm, y: 13mm), {
  text(10pt, rgb("a9bbd4"), tracking: 1.2pt)[REQUIREMENTS VERIFICATION · REVIEW PACKAGE]
  v(1mm)
  text(26pt, white, strong(report.title))
})
#v(4mm)
#callout(report.headline.tone, {
  text(13pt)[#strong(report.headline.lead) #report.headline.cells]
  linebreak()
  soft[A cell is one requirement in one scenario. #report.headline.requirements]
})
#if report.cautions != () { callout("waived", list(..report.cautions)) }
#if report.reuse != "" { callout("open", report.reuse) }
#v(3mm)
#facts(report.facts, size: 10.5pt)
#v(3mm)
#outline(depth: 1)
#v(1fr)
#block(breakable: false, {
  caption[Signatures]
  small[They are given for the results in rvm.json, whose SHA-256 is #code(report.results_hash).]
  listing(
    (30mm, 1fr, 1fr, 1.2fr, 26mm),
    ("", "Name", "Role", "Signature", "Date"),
    ("Prepared by", "Reviewed by", "Approved by").map(duty => (pad(y: 2.2mm, duty), [], [], [], [])),
    stroke: 0.4pt + rule,
  )
})
#small[
  This report states what was measured against the project’s own requirements. It claims no
  compliance with any standard. SHA256SUMS lists the hash of every file in the package.
]
#pagebreak()

#let part-break = if report.requirements.len() > 8 { pagebreak(weak: true) }

= Summary

*#report.headline.lead* #report.headline.cells A requirement takes the worst verdict of its cells
and its children, in the order fail, open, waived, pass.

#if report.closing != () {
  caption[What closes the open cells]
  listing(
    (1fr, auto, 1fr, 1.4fr),
    ("Open", "In this run", "Why open", "To close"),
    report.closing.map(((..row, needs)) => (..row, needs.map(strong).join(linebreak()))),
  )
}

#caption[Verdicts]
#let verdicts = report.verdicts.columns.slice(1)
#listing(
  (62mm, ..verdicts.map(_ => 16mm), 1fr),
  ("", ..verdicts.map(badge), ""),
  report.verdicts.rows.map(((name, ..counts)) => {
    let shares = verdicts.zip(counts.map(int)).filter(((_, count)) => count > 0)
    (
      if "," in name { h(1em) + name } else { strong(name) },
      ..counts.map(count => if count == "0" { soft(count) } else { strong(count) }),
      grid(
        columns: shares.map(((_, count)) => count * 1fr),
        ..shares.map(((verdict, _)) => rect(width: 100%, height: 7pt, fill: bars.at(verdict))),
      ),
    )
  }),
  size: 10pt,
  align: (left, ..verdicts.map(_ => center), left),
)
#v(2mm)
#grid(
  columns: (16mm, 1fr),
  row-gutter: 0.8em,
  ..report.legend.pairs().map(((mark, meaning)) => (badge(mark), meaning)).flatten(),
)

#if report.thinnest != () {
  caption[Thinnest margins]
  small[As a share of what each limit allows. A negative margin is out of limits.]
  listing(
    (auto, 1fr, auto, auto, auto),
    ("Cell", "Criterion", "Measured", "Limit", "Margin"),
    report.thinnest.map(each => (
      link(label("r:" + each.requirement), each.place),
      each.name,
      each.measured,
      each.limit,
      margin(each),
    )),
    align: (left, left, right, right, right),
  )
}

#let verdict-cell(verdict, ..words) = table.cell(
  fill: fills.at(verdict),
  on-fill(verdict, words.pos().at(0, default: verdict)),
)
#let matrix-grid() = {
  let count = report.scenarios.len()
  let upright(body) = rotate(-90deg, reflow: true, box(width: 31mm, align(left, body)))
  let shortened(title) = if title.clusters().len() <= 48 { title } else {
    title.clusters().slice(0, 46).join() + "…"
  }
  let slots = 1 + report.levels.len() + count
  let width = calc.min(if count > 9 { 8.3mm } else { 10mm }, 218mm / slots)
  set text(calc.min(7.5pt, width * 0.31))
  set par(leading: 0.3em)
  table(
    columns: (1fr, ..(width,) * slots),
    inset: (x: 0.5pt, y: 3.6pt),
    align: (x, y) => (if x == 0 { left } else { center }) + if y == 0 { bottom } else { horizon },
    stroke: (_, _) => (x: 1pt + white, bottom: 0.4pt + rule),
    table.vline(x: 2 + report.levels.len(), stroke: 0.8pt + navy),
    table.header(
      strong[Requirement],
      upright(strong[Overall]),
      ..report.levels.map(level => upright[At #level level]),
      ..report.scenarios.map(each => upright[*#to-scenario(each.id)* #if each.method == "" { shortened(each.title) }]),
    ),
    ..report.requirements.map(each => (
      [*#to-requirement(each.id)* #each.title],
      verdict-cell(each.verdict),
      ..report.levels.map(level => if level in each.levels { verdict-cell(each.levels.at(level)) }),
      ..report.scenarios.map(scenario => if scenario.id in each.cells {
        let cell = each.cells.at(scenario.id)
        let mark = if cell.stale [†] else if cell.source == "emulated" [‡] else if cell.mark == "open*" [\*]
        verdict-cell(cell.mark, link(label("r:" + each.id))[#cell.verdict#mark])
      }),
    )).flatten(),
  )
  soft[\* Ran within its limits or a waiver. #h(1em) † Stale evidence. #h(1em) ‡ Emulated stand-in for hardware.]
}
#let matrix-list() = listing(
  (55mm, 16mm, 1fr),
  ("Requirement", "Verdict", "Cells"),
  report.requirements.map(each => (
    [*#to-requirement(each.id)* #each.title],
    badge(each.verdict),
    par(leading: 0.9em, each.cells.pairs().map(((id, cell)) => {
      badge(cell.mark, id + " " + cell.mark)
    }).join(" ", default: "")),
  )),
)
#let matrix-columns = report.scenarios.len() + report.levels.len()
#if report.compact [
  = Matrix
  This set is large, so its long tables are set as lines. control-table.xlsx has them in columns.
  #lines(report.requirements.map(each => (
    each.id + " " + each.verdict,
    ..gathered(each.cells.pairs().map(((id, cell)) => (id, cell.mark))),
  )))
] else if matrix-columns > 32 [
  = Matrix
  #matrix-list()
] else if matrix-columns > 10 {
  page(flipped: true, margin: (x: 15mm, top: 21mm, bottom: 16mm))[
    = Matrix
    #matrix-grid()
  ]
} else [
  = Matrix
  #matrix-grid()
]

= Failures

#if report.failures == () [No cell of the matrix fails.] else {
  listing(
    (auto, auto, 1fr),
    ("Requirement", "Scenario", "Cause"),
    report.failures.map(((id, scenario, reason)) => (
      strong(to-requirement(id)),
      to-scenario(scenario),
      text(inks.fail, reason),
    )),
    rest-in: [the results below, and control-table.xlsx],
  )
}

= Waivers

#if report.waivers == () [There are no waivers.] else {
  listing(
    (auto, 1fr, auto, auto, 2.4fr),
    ("Cell", "Accepts", "Expires", "State", "Reason and approval"),
    report.waivers.map(((id, scenario, criterion, bound, expires, state, reason, by, paper)) => (
      [*#to-requirement(id)* in #to-scenario(scenario)],
      [#criterion up to #bound],
      expires,
      if state == "expired" { badge("fail", state) } else { state },
      [#reason \ #strong(if by == "" [No approver is named.] else [Approved by #by.])
        #if paper != "" [Reference: #paper]],
    )),
  )
}

#if report.records != () [
  = Records

  Each is what a person closed on a document, of which the package holds a copy. None is a test.
  #listing(
    (auto, auto, auto, 1fr, auto, 2fr),
    ("Requirement", "Method", "Result", "By", "Date", "Document, and its copy"),
    report.records.map(((id, method, result, by, date, document, copy, _)) => (
      to-requirement(id), method, result, by, date, [#document \ #small(copy)],
    )),
  )
]

= Open items

#let unplanned = report.requirements.filter(each => each.reason != "")
#if report.open == () and unplanned == () [Nothing is open.]
#for group in report.open {
  caption[#group.kind #text(weight: "regular", soft[· #plural(group.count, "cell")])]
  if group.closed_by != "" { block(sticky: true, text(9pt)[To close: #group.closed_by]) }
  listing(
    (auto, 1fr),
    ("Scenario", "Requirements"),
    group.rows.map(((id, reason, ids)) => (
      to-scenario(id),
      [#to-requirements(ids)#if reason != group.kind [ \ #soft(reason)]],
    )),
    rest-in: [the results below, and control-table.xlsx],
  )
}
#if unplanned != () {
  caption[Requirements that the matrix does not cover]
  let rows = unplanned.map(each => (to-requirement(each.id), each.reason))
  listing((auto, 1fr), ("Requirement", "Reason"), rows)
}

= Changes since the baseline

#if report.baseline == none [No baseline was given, so nothing was compared.] else [
  The baseline is #report.baseline. *#report.gate.*
  #if report.changes != () {
    listing(
      (auto, auto, auto, 1fr, 1.6fr),
      ("Gate", "Change", "Scenario", "Requirements", "Detail"),
      report.changes.map(((gate, change, scenario, detail, ids)) => (
        if gate == "blocks" { badge("fail", gate) } else { gate },
        change,
        to-scenario(scenario),
        to-requirements(ids),
        detail,
      )),
      rest-in: [control-table.xlsx],
    )
  }
]

= Audit

#if report.audit == none [No audit was run.] else [
  The audit breaks the software on purpose, one defect at a time, to show that the checks can fail.
  #let result = report.audit.columns.position(name => name == "Result")
  #carried-table(report.audit, shown: row => row.enumerate().map(((index, entry)) => {
    if index == result and entry != "caught" { text(inks.fail, strong(entry)) } else { entry }
  }))
]

#part-break
= Requirements and results

#let named(name, note) = [#name#if note != "" [ #small(note)]]
#let result-rows(id, cell) = {
  let remarks = cell.remarks.map(soft)
  if cell.reason != "" { remarks.insert(0, text(inks.at(cell.verdict), cell.reason)) }
  let rows = cell.measurements.map(m => (named(m.name, m.note), m.measured, m.limit, margin(m)))
  for (name, note, value) in cell.reported {
    rows.push((named(name, note), value, "no limit", "").map(soft))
  }
  if remarks != () or rows == () {
    rows.push(table.cell(colspan: 4, remarks.join(linebreak())))
  }
  // A short cell is kept on one page; a long one may not fit.
  let size = rows.len() + (cell.reason, ..cell.remarks).map(str.len).sum() / 80
  let spanning = table.cell.with(rowspan: rows.len(), breakable: size > 14)
  (
    spanning[*#to-scenario(id)* #small(cell.source)],
    spanning(badge(cell.mark)),
    ..rows,
    table.hline(stroke: 0.4pt + rule),
  )
}
#let requirement-facts(each, criteria) = (
  ("Open", each.reason),
  ("Rationale", each.rationale),
  ("Method", each.method),
  ("Parents", to-requirements(each.parents)),
  ("Outside parents", each.outside_parents.join(", ", default: "")),
  ("Children", to-requirements(each.children)),
  ..each.attributes.pairs(),
  ("Criteria", criteria),
  ("Tests", each.tests.map(id => id.split("::").last()).dedup().join(", ", default: "")),
).filter(((_, value)) => value != "")
#let requirement-in-lines(each) = {
  let criteria = each.criteria.map(parts => parts.join(" ").trim()).join("; ", default: "")
  let results = each.cells.pairs().map(((id, cell)) => (id, (
    cell.mark,
    cell.source,
    ..cell.measurements.map(m => (m.name, m.measured, "(" + m.limit + ")", m.margin, m.note).join(" ").trim()),
    ..cell.reported.map(((name, note, value)) => (name, value, note).join(" ").trim()),
    cell.reason,
    ..cell.remarks,
  ).filter(part => part != "").join(" · ")))
  let name = each.id + " " + each.title + ": " + each.verdict
  [#block(sticky: true, below: 0.55em, text(9.5pt, inks.at(each.verdict), weight: "bold", name))#label("r:" + each.id)]
  let stated = ((each.text,), requirement-facts(each, criteria).map(pair => pair.join(": ")))
  lines(stated.filter(row => row != ("",)) + gathered(results).map(line => (line,)))
}
#let requirement-in-tables(each) = {
  [#heading(level: 2)[#each.id #h(0.4em) #each.title]#label("r:" + each.id)]
  block(sticky: true, {
    badge(each.verdict)
    for (level, verdict) in each.levels {
      h(1em) + small[at #level level: #text(inks.at(verdict), strong(verdict))]
    }
  })
  if each.text != "" {
    block(width: 100%, stroke: (left: 2pt + navy), inset: (left: 8pt, y: 3pt), each.text)
  }
  let criteria = each.criteria.map(((name, limit, what)) => [#if name != "" [*#name* ]#limit #h(0.4em) #soft(what)])
  facts(size: 9pt, requirement-facts(each, criteria.join(linebreak(), default: "")))
  if each.cells.len() > 0 {
    listing(
      (auto, auto, 1fr, auto, auto, auto),
      (each.id, "Verdict", "Criterion", "Measured", "Limit", "Margin"),
      each.cells.pairs().map(((id, cell)) => result-rows(id, cell)),
      size: 8.5pt,
      stroke: none,
      inset: (x: 4pt, y: 2.9pt),
      align: (left, left, left, right, right, right),
    )
  }
  v(3mm)
}
#report.requirements.map(if report.compact { requirement-in-lines } else { requirement-in-tables }).join()
#if report.parameters != () [
  == Parameters
  #listing((auto, auto, 1fr), ("Name", "Value", "Meaning"), report.parameters)
]

#part-break
= Scenarios and plots

#let plot(scenario, each) = block(breakable: false, width: 100%, above: 1.5em, figure(
  kind: image,
  if each.shown {
    image("/" + each.image, width: 100%, height: 92mm, fit: "contain", alt: each.name)
  } else {
    callout("fail")[The image #each.image is missing, altered or unreadable.]
  },
  caption: [*#scenario.* #each.caption #if each.data != "" [#linebreak() #small[Data: #each.data]]],
))
#for (index, each) in report.scenarios.enumerate() {
  let has-plots = each.pages.any(evidence => evidence.figures != ())
  if has-plots and index > 0 { pagebreak(weak: true) }
  [#heading(level: 2)[#if each.method == "" [#each.id #h(0.4em)] #each.title]#label("s:" + each.id)]
  block(sticky: true, small[#if each.level != "" [#each.level level · ]#each.source])
  if each.description != "" { par(each.description) }
  if each.note != "" { par(soft[Interpretation: #each.note]) }
  if each.parameters != () { par(soft[Set for this scenario: #each.parameters.join(", ")]) }
  if each.reuse != "" { par(soft(each.reuse)) }
  if report.compact {
    par(each.cells.map(array.last).dedup().map(mark => {
      badge(mark, str(each.cells.filter(cell => cell.last() == mark).len()) + " " + mark)
    }).join(" ", default: ""))
  } else {
    par(leading: 0.9em, text(8.5pt, each.cells.map(((id, mark)) => {
      badge(mark, [#to-requirement(id) #mark])
    }).join(" ", default: "")))
  }
  for evidence in each.pages {
    if report.sessions.len() > 1 { caption[From run #(evidence.session + 1)] }
    facts(evidence.setup, size: 9pt)
    for carried in evidence.tables { carried-table(carried) }
    hashes(evidence.inputs)
    for figure in evidence.figures { plot(each.id, figure) }
  }
  v(3mm)
}

#part-break
= Traces

Each requirement above lists its tests. This is the way back, with what is traced to nothing.

#caption[Requirements with no evidence]
#if report.untested == () [None.] else { to-requirements(report.untested) }

#caption[Tests with no requirement]
#let unlinked = report.tests.filter(test => test.requirements == ())
#if unlinked == () [None.] else {
  lines(unlinked.map(test => (test.id, if test.failed { badge("fail") } else { "" })))
}

#caption[Tests and what they verify]
#listing(
  (1fr, 50mm, 24mm),
  ("Test, and what it shows", "Verifies", "In"),
  report.tests.filter(test => test.requirements != ()).map(test => {
    let shows = test.description.split("\n\n").first().replace("\n", " ")
    (
      if report.compact { (test.id + " " + shows).trim() } else [#code(test.id) \ #soft(shows)],
      to-requirements(test.requirements),
      test.scenarios.map(to-scenario).join(", ", default: ""),
    )
  }),
)

= Provenance

#for (index, session) in report.sessions.enumerate() {
  caption[Run #(index + 1), #session.when]
  facts(session.facts)
  for carried in session.tables { carried-table(carried) }
  hashes(session.inputs)
}
