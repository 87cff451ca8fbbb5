import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "agg")

import pytest
from helpers import MOTORETTES, ROOT, read, write_campaign
from hypothesis import settings

import thermlib

settings.register_profile("thermlib", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("thermlib")


@pytest.fixture(scope="session")
def shared_data():
    """Published data sets whose licences keep them out of this repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data sets are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def motorettes():
    return thermlib.fit_life(read(MOTORETTES), "weibull")


@pytest.fixture
def analyzed(tmp_path):
    """The results of a campaign with these keys."""
    return lambda **keys: thermlib.analyze(write_campaign(tmp_path, **keys))
