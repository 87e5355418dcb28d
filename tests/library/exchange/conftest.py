import pytest

from quatwise import read_track


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as the track in a file."""

    def read_back(content, *arguments, **options):
        path = tmp_path / "track.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_track(path, *arguments, **options)

    return read_back
