"""The tables and the figure of failure modes."""

from matplotlib.axes import Axes

from thermlib.inputs.life_data import LifeData
from thermlib.inputs.modes import mode_names, of_mode
from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import bounded, two_sided
from thermlib.present.figures import Figure, per_material
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.levels import levels_met
from thermlib.questions.fit.overview import against_temperature, on_paper
from thermlib.questions.fit.product import Product
from thermlib.stats.results import Estimate
from thermlib.wording import about, capital, celsius, conditions, life_name, percent, series


def failures_by_mode(data: LifeData) -> Table | None:
    modes, stresses, rows = mode_names(data), data.stresses_in_use, []
    for name in data.materials:
        counts: dict[tuple[float, ...], dict[str, int]] = {}
        for mode in modes:
            for level in levels_met(of_mode(data.of(name), mode), stresses):
                counts.setdefault((level.kelvin, *level.stresses.values()), {})[mode] = level.failures
        rows += [
            [
                name,
                conditions(key[0], dict(zip(stresses, key[1:], strict=True))),
                *(f"{counts[key].get(mode, 0):,}" for mode in modes),
            ]
            for key in sorted(counts)
        ]
    tied = any("+" in text for text in data.labels["mode"])
    header = ["<Material", "<Level", *(f"\u200a{mode}" for mode in modes)]
    return table("Failures by mode.", header, rows, "A tie counts for each of its modes." if tied else "")


def _lives(pair: tuple[Estimate, Estimate], result: FitResult) -> list[str]:
    return [cell for life in pair[: 1 + (result.key_fraction != 0.5)] for cell in bounded(life)[:3]]


def _crossovers(product: Product) -> Text | None:
    if not product.fit.model.thermal or len(product.fit.modes) < 2:
        return None
    changes = series(f"from “{below}” to “{above}” above {celsius(at, 0)}" for at, below, above in product.crossovers)
    life = life_name(product.key_fraction)
    text = (
        f"By the estimates, the mode that governs the {life} changes {changes}."
        if changes
        else f"By the estimates, one mode governs the {life} at every temperature up to the hottest of the test."
    )
    return Text(about(product.name, text))


@for_customers
def modes(result: FitResult) -> list[Block | None]:
    """Each mode's part in use, and the life without it."""
    if not (result.systems and result.use):
        return []
    key, unit, name = result.key_fraction, result.unit, life_name(result.key_fraction)
    shares = [
        [
            each.name,
            mode,
            f"{group.fit.data.failures:,}",
            *bounded(group.lives[key])[:3],
            percent(each.early_shares[mode], 2),
            percent(each.shares[mode], 2),
        ]
        for each in result.systems
        for mode, group in each.modes.items()
    ]
    rows = []
    for each in result.systems:
        rows += [[each.name, "As tested", *_lives(each.as_tested, result)]] if each.as_tested else []
        rows.append(
            [
                each.name,
                "As judged" if each.as_tested else "As tested",
                *_lives((each.lives[key], each.lives[0.5]), result),
            ]
        )
        rows += [
            [each.name, f"Without {mode}{' too' if each.as_tested else ''}", *_lives(pair, result)]
            for mode, pair in each.without.items()
        ]
    lives = [
        cell
        for share in dict.fromkeys((key, 0.5))
        for cell in (f"{capital(life_name(share))} ({unit})", "Lower", "Upper")
    ]
    header = ["<Material", "<Mode", "Failures on test", *lives[:3], f"Share up to the {name}", "Share of all"]
    return [
        table(
            f"Each mode alone {result.use}, with {two_sided(result)}, and its share of the failures there.",
            header,
            shares,
        ),
        *map(_crossovers, result.systems),
        table(
            f"The product {result.use} with a mode designed out, with {two_sided(result)}.",
            ["<Material", "<Product", *lives],
            rows,
        ),
    ]


@per_material("systems")
@for_customers
def modes_plot(result: FitResult, product: Product, ax: Axes | None) -> Figure:
    """Each mode's life, and the product's."""
    if result.fits.model.thermal:
        caption = (
            f"The {life_name(result.key_fraction)} of each mode alone, and of the product. The marks are the failures."
        )
        return Figure(
            against_temperature(result, [product], ax, 3.3),
            about(product.name, caption),
            "Life against temperature for each failure mode",
        )
    caption = "The fraction failed by each mode alone, and by all together."
    return Figure(
        on_paper(result, [product], ax, 3.3), about(product.name, caption), "Probability plot for each failure mode"
    )
