"""The `profile` section."""

from typing import Annotated

from pydantic import Field

from thermlib.inputs import limits
from thermlib.inputs.settings.fields import Kelvin, Settings, Text, Whole


class ProfileSettings(Settings):
    pairing: Text = "none"
    """`none`; `row`, when the nth specimens at each temperature belong together; or a column's name."""
    temperatures: list[Kelvin] = []
    """The temperatures to use. Without it, all, which every material must then share."""
    simulations: Annotated[Whole, Field(ge=100, le=limits.SIMULATIONS)] = 1000

    @property
    def pairing_column(self) -> str | None:
        return None if self.pairing.lower() in ("none", "row") else self.pairing
