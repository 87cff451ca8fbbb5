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

#let data-table(number, caption, columns, rows, aligns, note, long) = block(
  above: 1.3em, below: 1.3em, breakable: long,
  {
    if caption != "" { block(sticky: true, below: 0.6em, captioned("Table", number, caption)) }
    let kinds = aligns.clusters()
    let cells(row) = row.zip(kinds).map(((cell, kind)) => if kind == "m" { box(raw(cell)) } else { cell })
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
      let flexible = kinds.map(kind => if kind == "w" { 1fr } else { auto })
      if "w" in kinds {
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

#let drawing(number, caption, file, alt, full-width) = block(
  width: 100%, breakable: false, above: 1.3em, below: 1.3em,
  {
    align(center, layout(space => {
      let picture = image(file, alt: alt, width: if full-width { 100% } else { auto })
      if measure(picture, width: space.width).height > 17cm { image(file, alt: alt, height: 17cm) } else { picture }
    }))
    if caption != "" { block(above: 0.5em, captioned("Figure", number, caption)) }
  },
)
