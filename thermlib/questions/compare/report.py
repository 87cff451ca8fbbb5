"""The compare report."""

from thermlib.present.blocks import Table, Text, for_customers, table
from thermlib.present.cells import BOUNDS, TEST, bounded, key_number, oven_allowance, tenths, tested, two_sided
from thermlib.questions.compare.analysis import CompareResult
from thermlib.questions.compare.pair import Pair
from thermlib.stats.results import Estimate
from thermlib.wording import (
    capital,
    celsius,
    degrees,
    distribution_name,
    fixed,
    life_name,
    number,
    series,
    stated_percent,
)


def joint_bounds(result: CompareResult) -> str:
    return two_sided(result) + (" that hold for all candidates together" if len(result.pairs) > 1 else "")


def _candidate(result: CompareResult, pair: Pair) -> str:
    return pair.name if len(result.pairs) > 1 else ""


def summary(result: CompareResult) -> list[list[str]]:
    """The rows for the first page."""
    rows = []
    for pair in result.pairs:
        where, ratio = (
            (result.use, pair.two_sided_at_use)
            if pair.two_sided_at_use
            else (f"at {celsius(pair.ratios[0].candidate_kelvin)}", pair.ratios[0].life_ratio)
        )
        rows.append(key_number(f"Life of {pair.name} over {pair.reference.name}, {where}", ratio))
        if pair.relative_index_c:
            rows.append(key_number(f"{pair.name}: Relative thermal index", pair.relative_index_c, "°C", tenths))
    return rows


@for_customers
def route(result: CompareResult) -> list[Text]:
    """Which method was used, and why."""
    reference = result.pairs[0].reference
    text = (
        f"{series(pair.name for pair in result.pairs)} {'is' if len(result.pairs) == 1 else 'are each'} compared with"
        f" the reference, {reference.name}. "
    )
    if result.obstacles:
        text += (
            f"Because {series(result.obstacles)}, the comparison is by maximum likelihood, with"
            f" {distribution_name(reference.distribution)} lives. Each material keeps its own scatter."
        )
        if any(fit.others for pair in result.pairs for fit in (pair.reference, pair.candidate)):
            text += " The bounds hold for every distribution that either material's data allows."
    else:
        text += (
            "Every specimen failed at a known time, so the comparison is Shim's t comparison of two least-squares"
            " lines, which takes life to be lognormal."
        )
    texts = [text]
    for pair in [] if result.obstacles else result.pairs:
        how = "No difference in scatter was found, so it is pooled."
        if not pair.comparison.pooled:
            how = "The scatter differs, so each material keeps its own (Welch’s form)."
        texts.append(how if len(result.pairs) == 1 else f"{pair.name}: {how}")
    if sd := result.fits.data.temperature_uncertainty:
        texts.append(f"{oven_allowance(sd)} The materials are not taken to have shared their ovens.")
    if len(result.pairs) > 1:
        texts.append(
            f"With {len(result.pairs)} comparisons, each is made at {number(100 * result.pair_confidence, 4)}%"
            f" confidence (Bonferroni), so that all hold together at {stated_percent(result.confidence)}."
        )
    return [Text(" ".join(texts))]


@for_customers
def ratios(result: CompareResult) -> list[Table | None]:
    """The life ratio at each temperature, and with each material at its own."""

    def reading(pair: Pair, lower: float | None, upper: float | None) -> str:
        longer = pair.reference.name if upper and upper < 1 else None
        if lower and lower > 1:
            longer = pair.name
        return longer or "not shown"

    def row(pair: Pair, where: list[str], t: float, ratio: Estimate) -> list[str]:
        return [_candidate(result, pair), *where, fixed(t, 2), *bounded(ratio), reading(pair, ratio.lower, ratio.upper)]

    shared, own = [], []
    for pair in result.pairs:
        if result.use and not result.use.mission.constant and pair.two_sided_at_use:
            estimate, error = pair.comparison.standard(result.use.mission, result.use.mission)
            shared.append(row(pair, ["mission"], estimate / error, pair.two_sided_at_use))
        shared += [row(pair, [degrees(r.candidate_kelvin)], r.t, r.life_ratio) for r in pair.ratios]
        own += [
            row(pair, [degrees(r.candidate_kelvin), degrees(r.reference_kelvin)], r.t, r.life_ratio)
            for r in [pair.own]
            if r
        ]
    subject = (
        f"{capital(life_name(result.settings.fraction_failed))} of"
        f" {result.pairs[0].name if len(result.pairs) == 1 else 'each candidate'} over that of"
        f" {result.pairs[0].reference.name}"
    )
    tail = ["t", "Life ratio", *BOUNDS[1:], "<Lasts longer"]
    note = (
        "“Not shown” does not mean that the lives are equal." if any(row[-1] == "not shown" for row in shared) else ""
    )
    return [
        table(
            f"{subject}, with {joint_bounds(result)}.",
            ["<Candidate", "Temperature (°C)", *tail],
            shared,
            note,
            most=200,
        ),
        table(
            f"{subject}, each at a temperature of its own.",
            ["<Candidate", "Candidate (°C)", "Reference (°C)", *tail],
            own,
        ),
    ]


def tests(result: CompareResult) -> Table | None:
    """Tests for the same activation energy, the same scatter and the same line."""
    rows = [
        [
            _candidate(result, pair),
            label,
            test.method,
            *tested(test),
            "differs" if test.rejected else "no difference shown",
        ]
        for pair in result.pairs
        for label, test in (
            ("Activation energy", pair.same_energy),
            ("Scatter", pair.comparison.same_scatter),
            ("Whole line", pair.same_line),
        )
        if test
    ]
    level = stated_percent(round(1 - result.pair_confidence, 4))
    note = (
        "The tests are at the 5% level."
        if level == "5%"
        else f"Scatter is tested at the 5% level, the others at {level}."
    )
    return table(
        "Tests for differences from the reference.", ["<Candidate", "<Property", "<Test", *TEST, "<Outcome"], rows, note
    )


def ranges(result: CompareResult) -> list[Text]:
    """Where each material is significantly better, and where the lines cross."""
    texts = [
        Text(
            f"If {pair.name} and {pair.reference.name} scattered alike, the ratio {result.use} would be {number(ratio)}"
            " at every percentile. That is not assumed, since a small test cannot show it."
        )
        for pair in result.pairs
        if (ratio := pair.if_same_scatter)
    ]
    if result.fits.model.thermal:
        for pair in result.pairs:
            whole = [(pair.curve[0, 0], pair.curve[0, -1])]
            parts = [
                f"{name} lasts significantly longer "
                + (
                    "throughout"
                    if spans == whole
                    else series(f"from {celsius(low, 0)} to {celsius(high, 0)}" for low, high in spans)
                )
                for name, spans in ((pair.name, pair.better(True)), (pair.reference.name, pair.better(False)))
                if spans
            ]
            found = (
                ", and ".join(parts)
                or f"neither {pair.name} nor {pair.reference.name} is shown to last longer"
                ", which does not show that they are alike"
            )
            crossing = (
                f"The fitted lines cross near {celsius(pair.crossover, 0)}."
                if pair.crossover
                else "The fitted lines do not cross there."
            )
            texts.append(
                Text(
                    f"Within the range examined, {celsius(pair.curve[0, 0], 0)} to {celsius(pair.curve[0, -1], 0)},"
                    f" {found}. {crossing}"
                )
            )
    return texts


@for_customers
def relative_index(result: CompareResult) -> Table | None:
    """The temperature at which each candidate lasts as long as the reference does at its rating."""
    rated = result.settings.rated_temperature or 0
    rows = ([pair.name, *bounded(pair.relative_index_c, tenths)] for pair in result.pairs if pair.relative_index_c)
    caption = (
        f"Relative thermal index (°C) against {result.pairs[0].reference.name}, rated {celsius(rated)}, with"
        f" {joint_bounds(result)}."
    )
    return table(caption, ["<Candidate", *BOUNDS], rows)


def facts(result: CompareResult) -> list[list[str]]:
    return [["Reference material", result.pairs[0].reference.name]]
