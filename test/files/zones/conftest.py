import json

import pytest

from scbf_safety.files.zones.reading import read_zones


@pytest.fixture
def read(tmp_path):
    """Saves a text or a JSON document, and reads it as zones."""

    def read_saved(content, role="keep_out", origin=None, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / "port.txt").write_text(text, encoding=encoding)
        return read_zones(tmp_path / "port.txt", role, origin)

    return read_saved
