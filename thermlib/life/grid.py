"""A question asked for lists of values, answered as a table."""

from collections.abc import Callable
from dataclasses import asdict
from itertools import product
from typing import Any

import pandas as pd

from thermlib.inputs.settings.fields import Span
from thermlib.stats.results import Estimate


def _is_list(value: object) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, dict | Span)


def for_each(answer: Callable[..., Estimate], **values: Any) -> Any:
    """One Estimate; or, if any of the values is a list, a DataFrame with a row for each combination."""
    if not any(map(_is_list, values.values())):
        return answer(*values.values())
    axes = [list(value) if _is_list(value) else [value] for value in values.values()]
    rows = [dict(zip(values, point, strict=True)) | asdict(answer(*point)) for point in product(*axes)]
    return pd.DataFrame(rows, columns=[*values, "estimate", "lower", "upper", "method"])
