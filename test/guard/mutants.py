"""Break the guard in one small way at a time, and see its tests fail: `make mutants`.

mutmut leaves decorated functions alone, and every kernel is one. Cosmic Ray starts the tests afresh
for each mutant, which takes hours. Here each is a fork, with the kernels as plain Python.
"""

import ast
import importlib
import multiprocessing
import os
import signal
import sys
import types
from itertools import takewhile
from operator import eq
from pathlib import Path

import yaml

HERE = Path(__file__).parent
GUARD = HERE.parents[1] / "scbf_safety" / "guard"
TESTS = {
    "ways": ["ways", "gate", "tubes"],
    "tubes": ["tubes", "contact", "gate", "checks"],
    "contact": ["contact", "gate"],
    "gate": ["gate", "checks"],
    "checks": ["checks"],
    "guard": ["checks"],
}
_PATIENCE = 10  # s of processor time, after which a mutant is taken to loop for ever
_OTHERS = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Div], ast.Div: [ast.Mult],
    ast.BitAnd: [ast.BitOr], ast.BitOr: [ast.BitAnd], ast.And: [ast.Or], ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.GtE], ast.LtE: [ast.Lt, ast.Gt], ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt], ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq], ast.IsNot: [ast.Is],
    ast.NotIn: [ast.In],
}  # fmt: skip


def changed(node, **fields):
    return type(node)(**dict(ast.iter_fields(node)) | fields)


def variants(node):
    """What one node can be changed into."""
    match node:
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp():
            yield from (changed(node, op=other()) for other in _OTHERS.get(type(node.op), ()))
        case ast.Compare(ops=ops):
            for k, op in enumerate(ops):
                for other in _OTHERS[type(op)]:
                    yield changed(node, ops=[*ops[:k], other(), *ops[k + 1 :]])
        case ast.UnaryOp(operand=operand) | ast.Call(func=ast.Name("abs"), args=[operand]):
            yield operand
        case ast.Call(func=ast.Name("min" | "max" as name)):
            yield changed(node, func=ast.Name("max" if name == "min" else "min", ast.Load()))
        case ast.Constant(value=bool() as value):
            yield ast.Constant(not value)
        case ast.Constant(value=int() | float() | complex() as value):
            yield ast.Constant(value + 1)
    match node:
        case ast.BoolOp(values=values):
            yield from (changed(node, values=[*values[:k], *values[k + 1 :]]) if len(values) > 2
                        else values[1 - k] for k in range(len(values)))  # fmt: skip
        case (
            ast.Assign() | ast.AugAssign() | ast.Expr(value=ast.Call()) | ast.Raise() | ast.Break()
        ):
            yield ast.Pass()


def places(node):
    """Each node below one, with the list or the field that holds it. Annotations do not run."""
    for field, value in ast.iter_fields(node):
        holder = value if isinstance(value, list) else vars(node)
        for key, child in enumerate(value) if isinstance(value, list) else [(field, value)]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                yield holder, key, child
                yield from places(child)


def mutants(module):
    """The name and the source of each. A name is the function, the old code and the new."""
    tree = ast.parse((GUARD / f"{module}.py").read_text(encoding="utf-8"))
    for function in (each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)):
        for statement in (x for x in ast.walk(function) if isinstance(x, ast.stmt)):
            for holder, key, node in places(statement):
                if _owner(statement, node):
                    for other in variants(node):
                        shown = node if isinstance(node, ast.stmt) else statement
                        before, holder[key] = ast.unparse(shown), other
                        after = ast.unparse(other if shown is node else statement)
                        name = f"{function.name}: {_difference(before, after)}"
                        yield module, name, ast.unparse(ast.fix_missing_locations(tree))
                        holder[key] = node


def _owner(statement, node):
    """Whether no statement lies between the two."""
    inner = (x for x in ast.walk(statement) if isinstance(x, ast.stmt) and x is not statement)
    return not any(x is not node and node in ast.walk(x) for x in inner)


def _difference(before, after, context=2):
    """The words that differ, with a few on either side."""
    old, new = (text.splitlines()[0].split() for text in (before, after))
    start, end = (
        max(sum(takewhile(bool, map(eq, old[::way], new[::way]))) - context, 0) for way in (1, -1)
    )
    return " → ".join(" ".join(words[start : len(words) - end]) for words in (old, new))


def survives(mutant):
    """Whether the tests pass. It runs in a process of its own, which has no guard yet."""
    import pytest

    module, _, source = mutant
    signal.signal(signal.SIGVTALRM, lambda *_: pytest.exit("it loops", 1))
    signal.setitimer(signal.ITIMER_VIRTUAL, _PATIENCE)
    code = types.ModuleType(f"scbf_safety.guard.{module}")
    sys.modules[code.__name__] = code
    exec(compile(source, GUARD / f"{module}.py", "exec"), vars(code))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    options = ["-x", "--tb=no", "--assert=plain", "--noconftest", "-p", "no:cacheprovider"]
    return pytest.main([*options, *(str(HERE / f"test_{x}.py") for x in TESTS[module])]) == 0


def main():
    os.environ |= {"NUMBA_DISABLE_JIT": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    for name in ("pytest", "hypothesis", "shapely", "scipy.optimize", "scbf_safety.kernels.jit"):
        importlib.import_module(name)  # once, and not in each fork
    modules = sys.argv[1:] or TESTS
    unchanged = [(x, "", (GUARD / f"{x}.py").read_text(encoding="utf-8")) for x in modules]
    everything = [each for module in modules for each in mutants(module)]
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        if not all(pool.map(survives, unchanged, 1)):
            sys.exit("The tests fail without any mutation.")
        verdicts = pool.map(survives, everything, 1)
    left = [name for (_, name, _), alive in zip(everything, verdicts, strict=True) if alive]
    reasons = yaml.safe_load((HERE / "survivors.yaml").read_text(encoding="utf-8"))
    explained = {name for names in reasons.values() for name in names}
    print(f"{len(everything)} mutants, of which {len(left)} survive.")
    problems = [f"Not explained: {name}" for name in left if name not in explained]
    if not sys.argv[1:]:
        problems += [f"Explained, but no survivor: {name}" for name in explained - set(left)]
    sys.exit("\n".join(problems) or 0)


if __name__ == "__main__":
    main()
