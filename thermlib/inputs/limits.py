"""Sizes far above real use. Input past them is refused before it can exhaust time or memory."""

from thermlib.errors import InputError

FILE_BYTES = 100_000_000
WORKBOOK_BYTES = 400_000_000
ROWS = 2_000_000
COLUMNS = 1_000
CELLS = 20_000_000
SPECIMEN_ROWS = 500_000
SPECIMENS = 1_000_000_000
OVENS = 50
LEVELS = 1_000
MATERIALS = 20
CAMPAIGN_BYTES = 200_000
CAMPAIGN_DEPTH = 20
CAMPAIGN_VALUES = 20_000
SIMULATIONS = 100_000
SIMULATED_NUMBERS = 20_000_000


def enforce(size: float, limit: int, where: str, what: str, cure: str) -> None:
    if size > limit:
        raise InputError(f"{where} has more than {limit:,} {what}, which is thermlib's limit. {cure}")


def enforce_table(rows: int, columns: int, where: str) -> None:
    cure = "Keep only the data, and delete stray cells far from it."
    enforce(rows, ROWS, where, "rows", cure)
    enforce(columns, COLUMNS, where, "columns", cure)
    enforce(rows * columns, CELLS, where, "cells", cure)
