import pytest

from qirt.logs import read_log


@pytest.fixture
def read(tmp_path):
    """Read a log made of these lines."""

    def run(*lines, name="air.csv", encoding="utf-8", end="\n", **options):
        path = tmp_path / name
        path.write_bytes(("\n".join(lines) + end).encode(encoding))
        return read_log(path, **options)

    return run
