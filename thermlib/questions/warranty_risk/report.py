"""The report on demonstration tests and warranty cost."""

from collections.abc import Sequence
from dataclasses import replace

from thermlib.present.blocks import Block, Table, Text, table
from thermlib.questions.probabilistic_af.report import METHODS
from thermlib.questions.warranty_risk.analysis import Reading, WarrantyResult
from thermlib.questions.warranty_risk.claims_report import length_of
from thermlib.questions.warranty_risk.judgement import judge
from thermlib.wording import (
    DOWN,
    NEAREST,
    UP,
    about,
    amount,
    bench_length,
    duration,
    expected_count,
    given,
    number,
    percent,
    plain,
    plural,
    stated_percent,
)


def _name(result: WarrantyResult, key: str) -> str:
    if key == "at_confidence" and result.sized is None:
        return "One life"
    return METHODS.get(key, key.capitalize())


def summary(result: WarrantyResult) -> list[list[str]]:
    """The rows for the first page."""
    test, sure = result.test, f"with {stated_percent(result.test.confidence)} confidence"
    bench = f" at {result.sized.on_the_bench}" if result.sized else ""
    rows = [
        [
            (
                f"Reliability that {plural(test.specimens, 'specimen')} would show in"
                f" {duration(test.hours, result.unit)}{bench}"
            ),
            percent(test.reliability_shown, 3, DOWN),
            sure,
        ]
    ]
    return [*rows, [*_warranty_cost(result), sure, "money"]]


def _warranty_cost(result: WarrantyResult) -> tuple[str, str]:
    """The one figure that a report gives: the reserve by the life data, or else by the test if it ends as planned."""
    cost, fleet = result.settings.cost_per_claim, result.settings.fleet_size
    noun = "cost" if cost and fleet else "claims"
    if predicted := result.forecast:
        label, claims = about(predicted.material, f"Warranty {noun}, at most"), predicted.reserve_claims
    else:
        label, claims = f"Warranty {noun} if the test ends as planned, at most", result.claims_by_plan()
    if cost and fleet:
        return label, amount(claims * cost.amount, cost.currency, UP)
    return label, expected_count(claims, UP) if fleet else percent(claims, 3, UP)


def demonstration(result: WarrantyResult) -> list[Block | None]:
    """The demonstration test, solved for each of its four quantities in turn."""
    test = result.test
    settings = result.settings
    proposed = settings.specimens or settings.test_duration or (result.sized and result.sized.planned)
    allowed = "no failure" if not test.failures else f"at most {plural(test.failures, 'failure')}"
    bench = f" at {result.sized.on_the_bench}" if result.sized else ""
    shape = f"taken as {plain(float(f'{test.shape:.3g}'))}"
    if test.shape_bounds:
        shape = f"anywhere from {number(min(test.shapes))} to {number(max(test.shapes))}, as the life data allows"
    life = length_of(settings.warranty._replace(amount=result.life))
    if result.unit == "h" or settings.warranty.unit == "h":
        life += f" with {given(result.operating_hours, result.unit)} of operation"
    text = (
        f"One life, {life}, takes {duration(test.one_life, result.unit)} on the bench{bench}. The test allows"
        f" {allowed}, and the Weibull shape is {shape}."
    )
    given_cells = [
        bench_length(test.hours, result.unit),
        f"{test.specimens:,}",
        percent(test.reliability),
        stated_percent(test.confidence),
    ]
    solved = [
        bench_length(test.hours_needed, result.unit),
        f"{test.specimens_needed:,}" if test.specimens_needed else "too many",
        percent(test.reliability_shown, 3, DOWN),
        percent(test.confidence_reached, 3, DOWN),
    ]
    header = [f"Duration ({result.unit})", "Specimens", "Reliability", "Confidence"]
    rows = (
        [
            name.partition(" ")[0],
            *(f"▸ {solved[column]}" if column == row else cell for column, cell in enumerate(given_cells)),
        ]
        for row, name in enumerate(header)
    )
    rate = (
        f"If it ends as planned, the test also bounds the failure rate at {number(result.fit_rate, 3, UP)} FIT"
        f" (failures in 10⁹ operating hours), with {stated_percent(test.confidence)} confidence. FIT assumes a constant"
        " failure rate"
    )
    rate += (
        "."
        if test.shape == 1
        else ", which a shape other than 1 contradicts; quote it only where a specification demands it."
    )
    blocks = [
        Text(text if proposed else f"No test has been planned; this one would meet the target. {text}"),
        table(
            "The demonstration test, solved for each quantity (▸) from the other three.", ["<Solved for", *header], rows
        ),
        Text(rate) if result.unit == "h" else None,
    ]
    needed = proposed or not result.fits or any(each.basis == "planned" for each in judge(result).verdicts)
    return [block and replace(block, essential=bool(needed)) for block in blocks]


def _chain_table(
    result: WarrantyResult,
    caption: str,
    readings: Sequence[tuple[str, float | None, Reading]],
    extra: tuple[str, list[str]] = ("", []),
    note: str = "",
    rounding: str = NEAREST,
) -> Table | None:
    rows = (
        [
            _name(result, name),
            number(hours, 4) if hours else "–",
            percent(reading.reliability, 3, rounding),
            number(reading.eta_years),
            percent(reading.warranty_fraction),
            extra[1][row] if extra[1] else "",
        ]
        for row, (name, hours, reading) in enumerate(readings)
    )
    eta = "η (years)" if result.settings.warranty.unit == "h" else "η (cycles)"
    header = ["<Scenario", f"Test ({result.unit})", "Reliability", eta, "Warranty claims", extra[0]]
    return table(caption, header, rows, note)


def relative(result: WarrantyResult) -> Table | None:
    """What a shorter or longer test implies, if one duration is taken to meet the target."""
    anchor = (
        f"the {_name(result, result.anchor).lower()} duration of"
        f" {duration(result.durations[result.anchor], result.unit, NEAREST)}"
    )
    fleet = result.settings.fleet_size
    note = f"The warranty is {length_of(result.settings.warranty)}" + (
        f", and the fleet {fleet:,} units." if fleet else "."
    )
    return _chain_table(
        result,
        f"The relative reading: {anchor} is taken to meet the target.",
        [(s.name, s.test_hours, s.relative) for s in result.scenarios()],
        note=note,
    )


def absolute(result: WarrantyResult) -> Table | None:
    """What the specimens show by themselves."""
    test, scenarios = result.test, result.scenarios()
    readings = [(s.name, test.hours_needed if s.name == "target" else s.test_hours, s.absolute) for s in scenarios]
    extra, note = ("", list[str]()), "Reliability is a lower bound, so the claims are an upper bound."
    if result.anchor != "at_confidence":
        extra = (
            "Reliability †",
            ["–" if s.name == "target" else percent(s.absolute_if_anchor.reliability, 3, DOWN) for s in scenarios],
        )
        note += f" † If one life were the published {duration(result.durations[result.anchor], result.unit, NEAREST)}."
    caption = (
        f"The absolute reading: what {plural(test.specimens, 'specimen')} show with {stated_percent(test.confidence)}"
        f" confidence, when one life is {duration(test.one_life, result.unit)}."
    )
    return _chain_table(result, caption, readings, extra, note, DOWN)


def shape_sensitivity(result: WarrantyResult) -> Table | None:
    """The warranty claims of each scenario under other Weibull shapes."""
    columns = [result.scenarios(shape) for shape in result.other_shapes]
    rows = (
        [_name(result, row[0].name), *(percent(s.relative.warranty_fraction) for s in row)]
        for row in zip(*columns, strict=True)
    )
    header = ["<Scenario", *(f"β = {plain(float(f'{shape:.3g}'))}" for shape in result.other_shapes)]
    return table("Warranty claims in the relative reading, by the assumed shape.", header, rows)
