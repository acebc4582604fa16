"""Fingerprint the sources of a module's machine code, so that a change invalidates the cache."""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

# Parsing the files would add a tenth of a second to every start.
_IMPORT = re.compile(
    rb"^ *(?:import +scbf_safety\.([\w.]+)|from +scbf_safety\.?([\w.]*) +import +(\([^)]*\)|.*))",
    re.MULTILINE,
)


def fingerprint(path: Path, package: Path = PACKAGE) -> str:
    """A digest of a module and of all that it imports from the package, however indirectly.

    Numba looks at the file of an entry point alone, and so misses a change in a callee or a
    constant. The digest does not depend on where the package lies.
    """
    reached, waiting = {path}, [path]
    while waiting:
        found = _read(waiting.pop(), package)[1] - reached
        reached |= found
        waiting += found
    return hashlib.sha256(b"".join(sorted(_read(each, package)[0] for each in reached))).hexdigest()


@cache
def _read(path: Path, package: Path) -> tuple[bytes, frozenset[Path]]:
    """A file's digest, and the files that it imports."""
    source, imported = path.read_bytes(), set()
    for whole, parent, names in _IMPORT.findall(source):
        place = package.joinpath(*(whole or parent).decode().split("."))
        if place.is_dir():  # the names may be modules
            imported.add(place / "__init__.py")
            imported.update(place / f"{name.decode()}.py" for name in re.findall(rb"\w+", names))
        else:
            imported.add(place.with_suffix(".py"))
    return hashlib.sha256(source).digest(), frozenset(filter(Path.is_file, imported))
