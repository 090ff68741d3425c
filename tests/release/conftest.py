import json
import shutil
from pathlib import Path

import pytest

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture(scope="session")
def released():
    """The values that commit 1721237 gave."""
    return json.loads((SAMPLES / "values.json").read_text("utf-8"))


@pytest.fixture
def samples(tmp_path):
    """A copy of the files that commit 1721237 wrote."""
    return Path(shutil.copytree(SAMPLES, tmp_path / "samples"))
