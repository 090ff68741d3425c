import json
import shutil
from pathlib import Path

import pytest

SAMPLES = Path(__file__).with_name("samples")
SAMPLES_31CEB54 = Path(__file__).with_name("samples-31ceb54")


@pytest.fixture(scope="session")
def released():
    """The values that commit 1721237 gave."""
    return json.loads((SAMPLES / "values.json").read_text("utf-8"))


@pytest.fixture
def samples(tmp_path):
    """A copy of the files that commit 1721237 wrote."""
    return Path(shutil.copytree(SAMPLES, tmp_path / "samples"))


@pytest.fixture(scope="session")
def released_31ceb54():
    """The values that commit 31ceb54 gave."""
    return json.loads((SAMPLES_31CEB54 / "values.json").read_text("utf-8"))


@pytest.fixture
def samples_31ceb54(tmp_path):
    """A copy of the files that commit 31ceb54 wrote."""
    return Path(shutil.copytree(SAMPLES_31CEB54, tmp_path / "samples-31ceb54"))
