// The blocks of a report in Typst. Their arguments are strings, which are never read as markup.
#let tones = (
  planned: rgb("#1f5fa8"), pass: rgb("#1a7045"), fail: rgb("#b3261e"), critical: rgb("#b3261e"),
  inconclusive: rgb("#9a6200"), warning: rgb("#9a6200"), note: rgb("#666677"), "none": rgb("#666677"),
)
#let muted = luma(85)
#let horizontalrule = line(length: 100%, stroke: 0.4pt + muted)
#let divider() = horizontalrule

#let callout(tone, message, label: none) = block(
  width: 100%, breakable: false, above: 0.55em, below: 0.55em, fill: luma(247),
  inset: (left: 8pt, right: 6pt, y: 4.5pt), stroke: (left: 2.5pt + tones.at(tone)),
  text(size: 0.95em)[#text(fill: tones.at(tone), weight: "bold")[#if label in (none, "") { upper(tone.first()) + tone.slice(1) } else { label }.] #message],
)

#let verdict-box(tone, word, line) = block(
  width: 100%, above: 1.2em, below: 0.9em, inset: 10pt, stroke: 1.4pt + tones.at(tone),
  grid(columns: (auto, 1fr), gutter: 1.2em, align: horizon,
    text(size: 17pt, weight: "bold", fill: tones.at(tone), word), text(size: 11.5pt, line)),
)

#let captioned(label, number, caption) = text(size: 9.5pt)[#if number != none [*#label #number.* ]#caption]

#let data-table(number, caption, columns, rows, aligns, note, long, verdicts: ()) = block(
  above: 1.3em, below: 1.3em, breakable: long,
  {
    if caption != "" { block(sticky: true, below: 0.6em, captioned("Table", number, caption)) }
    let kinds = aligns.clusters()
    let cells(row) = row.zip(kinds).map(((cell, kind)) => if kind == "m" { box(raw(cell)) } else { cell })
    let toned(row, tone) = row.enumerate().map(((x, cell)) => if columns.at(x) == "Verdict" { text(fill: tones.at(tone), weight: "bold", cell) } else { cell })
    let rows = if verdicts.len() > 0 { rows.zip(verdicts).map(((row, tone)) => toned(row, tone)) } else { rows }
    // A long name wraps in a column of its own width, so that it cannot squeeze the numbers.
    let wordy = range(kinds.len()).map(x => kinds.at(x) == "l" and rows.any(row => type(row.at(x)) == str and row.at(x).len() > 32))
    let make(size, gap, widths) = {
      set text(size: size, number-width: "tabular")
      set par(leading: 0.45em)
      table(
        columns: widths,
        inset: (x, y) => (left: if x == 0 { 4pt } else { gap }, right: if x == kinds.len() - 1 { 4pt } else { gap }, y: 3.6pt),
        align: (x, y) => (if kinds.at(x) == "r" { right } else { left }) + (if y == 0 { bottom } else { top }),
        if columns.any(name => name != "") { table.header(..columns) } else { table.cell(colspan: kinds.len(), inset: 0pt)[] },
        ..rows.map(cells).flatten(), table.hline(stroke: 0.7pt),
      )
    }
    // A table fills the line: by its long text if it has any, else by wider cells. A crowded one shrinks.
    layout(space => {
      let spare = space.width - measure(make(9pt, 4pt, kinds.len())).width
      let flexible = kinds.zip(wordy).map(((kind, long)) => if kind == "w" { 2fr } else if long and spare < 0pt { 1fr } else { auto })
      if "w" in kinds or (spare < 0pt and true in wordy and kinds.len() < 11) {
        make(9pt, if spare > 60pt { 10pt } else { 4pt }, flexible)
      } else if spare > 0pt {
        make(9pt, 4pt + calc.min(spare / calc.max(kinds.len() - 1, 1) / 2 - 0.01pt, 70pt), kinds.len())
      } else {
        make(if kinds.len() > 14 { 9pt * 12 / kinds.len() } else if kinds.len() > 9 { 7.5pt } else { 9pt }, 3.5pt, kinds.len())
      }
    })
    if note != "" { block(above: 0.55em, text(size: 8.5pt, fill: muted, note)) }
  },
)

#let drawing(number, caption, file, alt, full-width, tallest: 17cm) = block(
  width: 100%, breakable: false, above: 1.3em, below: 1.3em,
  {
    align(center, layout(space => {
      let picture = image(file, alt: alt, width: if full-width { 100% } else { auto })
      if measure(picture, width: space.width).height > tallest { image(file, alt: alt, height: tallest) } else { picture }
    }))
    if caption != "" { block(above: 0.5em, captioned("Figure", number, caption)) }
  },
)

#let facts(rows) = block(above: 0.9em, below: 0.9em, grid(
  columns: (auto, 1fr), column-gutter: 1.4em, row-gutter: 0.55em,
  ..rows.map(((label, value)) => (text(size: 9.5pt, fill: muted, label), text(size: 9.5pt, value))).flatten(),
))

// Page one shrinks a little to hold its figure, and further to hold its findings. Past that, it runs on.
#let one-page(body, file, alt) = layout(page => {
  let at(size) = block(width: page.width / size, body)
  let spare(size) = page.height - size * measure(at(size)).height - 6mm
  let least = if file == none { page.height } else { calc.max(42mm, 0.6 * measure(image(file, width: page.width)).height) }
  let size = (1, 0.94, 0.88).find(size => spare(size) > least)
  size = if size == none { (1, 0.94, 0.88, 0.82, 0.76).find(size => spare(size) > 0mm) } else { size }
  if size == none or size == 1 { body } else { scale(size * 100%, origin: top + left, reflow: true, at(size)) }
  if size != none and spare(size) > least {
    let whole = image(file, alt: alt, width: page.width)
    block(above: 4mm, width: 100%, align(center, if measure(whole).height < spare(size) { whole } else { image(file, alt: alt, height: spare(size)) }))
  }
})
