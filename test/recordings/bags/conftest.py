from pathlib import Path

import pytest


@pytest.fixture
def shared_data():
    folder = Path(__file__).parents[4] / "shared" / "data"
    if not (folder / "bags").is_dir():
        pytest.skip("other people's bags are not kept in this repository")
    return folder
