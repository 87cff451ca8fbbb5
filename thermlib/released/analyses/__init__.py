"""`analyze` for each section, taking a campaign."""

from thermlib.campaign.results import analyze

__all__ = ["analyze"]
