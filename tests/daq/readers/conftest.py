import pytest

from daq.readers import read_file


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file whose extension says nothing."""

    def read(content, **options):
        path = tmp_path / "record.bin"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, **options)

    return read
