"""The built-in scenarios: the YAML files in this folder, and the Imazu problems."""

from pathlib import Path
from typing import Any

from scbf_safety.files.documents import read_yaml
from scbf_safety.tools.sim.builtin.imazu import PROBLEMS, imazu_document

_FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}
_IMAZU = {f"imazu-{number:02}": number for number in PROBLEMS}

NAMES = (*_FILES, *_IMAZU)


def builtin_document(name: str) -> Any:
    """The content of the built-in scenario `name`, as if it had been read from YAML."""
    return imazu_document(_IMAZU[name]) if name in _IMAZU else read_yaml(_FILES[name])
