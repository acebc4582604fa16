"""A pytest plug-in that lets `coverage` see inside compiled kernels: `pytest -p test.probes`.

Machine code cannot be traced, and as plain Python the kernels are too slow for a closed loop. So
they are compiled again, with a probe on each line that sets one byte of a table when it runs.
"""

import coverage
import numpy as np
from llvmlite import binding, ir
from numba.core.lowering import Lower

import scbf_safety
from scbf_safety.kernels import cache, sources

SYMBOL, BYTE = "scbf_lines_reached", ir.IntType(8)
MOST_LINES = 1000  # in one file
FILES = {str(path): k for k, path in enumerate(sorted(sources.PACKAGE.rglob("*.py")))}
REACHED = np.zeros((len(FILES), MOST_LINES), np.uint8)


def lower_with_probe(lowering, instruction, lower=Lower.lower_inst):
    place, builder = instruction.loc, lowering.builder
    if place.filename in FILES:
        table = builder.module.globals.get(SYMBOL) or ir.GlobalVariable(
            builder.module, BYTE, SYMBOL
        )
        index = np.ravel_multi_index((FILES[place.filename], place.line), REACHED.shape)
        builder.store(BYTE(1), builder.gep(table, [ir.IntType(64)(int(index))]))
    lower(lowering, instruction)


binding.add_symbol(SYMBOL, REACHED.ctypes.data)
Lower.lower_inst = lower_with_probe
# No process without the table may load these kernels from the cache.
cache.fingerprint = lambda path: f"{sources.fingerprint(path)} with probes in {list(FILES)}"


def pytest_configure():
    """Compile before the workers start, or each of them would."""
    scbf_safety.SafetyFilter(scbf_safety.FilterConfig(scbf_safety.Limits(1, 1, 1, 0), 1))
    REACHED[:] = 0  # the warm-up is no test


def pytest_unconfigure():
    if measuring := coverage.Coverage.current():
        lines = {name: np.flatnonzero(REACHED[k]).tolist() for name, k in FILES.items()}
        data = coverage.CoverageData(measuring.get_option("run:data_file"), suffix=True)
        data.add_lines({name: each for name, each in lines.items() if each})
        data.write()
