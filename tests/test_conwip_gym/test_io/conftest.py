import pytest


@pytest.fixture
def file(tmp_path):
    def write(content, encoding="utf-8"):
        (tmp_path / "line.txt").write_bytes(content.encode(encoding))
        return tmp_path / "line.txt"

    return write
