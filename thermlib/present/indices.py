"""Thermal indices as tables, for the fit and endurance reports."""

from dataclasses import replace

from thermlib.life.thermal_index import ThermalIndex, class_needed
from thermlib.life.use import Use
from thermlib.present.blocks import Table, table
from thermlib.present.cells import tenths
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import DOWN, capital, celsius, given


def index_tables(indices: list[tuple[str, ThermalIndex]], use: Use | None) -> list[Table | None]:
    if not indices:
        return []
    classes = "A class is the highest not above TI."
    if use:
        hottest = use.mission.high.max()
        classes += f" Continuous service at {celsius(hottest)} calls for class {class_needed(hottest - ZERO_CELSIUS)}."
    several_routes = len({index.method for _, index in indices}) > 1
    found = [
        table(
            f"Thermal index for {given(indices[0][1].hours, 'h')}.",
            ["<Material", "<Method", "TI (°C)", "HIC (K)", "TC (°C)", "<Class supported", "<Standing"],
            (
                [
                    name,
                    index.method,
                    tenths(index.ti_c),
                    "none" if index.hic_k is None else tenths(index.hic_k),
                    "none" if index.tc_c is None else tenths(index.tc_c, DOWN),
                    index.thermal_class or "none",
                    "checks met" if index.valid else "indicative",
                ]
                for name, index in indices
            ),
            "An indicative index misses a customary check.",
        ),
        table(
            "Customary checks on the thermal index, in the manner of IEC 60216.",
            ["<Material", "<Method", "<Check", "<Wanted", "Found", "<Met"],
            (
                [
                    name,
                    index.method if several_routes else "",
                    capital(check.subject),
                    check.wanted,
                    check.found,
                    "yes" if check.met else "no",
                ]
                for name, index in indices
                for check in index.checks
            ),
            most=200,
        ),
    ]
    return [found[0] and replace(found[0], classes=classes), found[1]]
