from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("thermlib", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("thermlib")


@pytest.fixture(scope="session")
def shared_data():
    """Published data sets whose licences keep them out of this repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data sets are not in ../shared/data")
    return folder
