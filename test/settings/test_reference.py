"""The tables of docs/configuration.md follow from the declarations.

After changing a parameter, run `python -m test.settings.test_reference` to write them again.
"""

import dataclasses
import json
import re
from pathlib import Path

import yaml

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.parameters import flattened
from scbf_safety.settings.building import build_settings, declared
from test.fleet.sea import BOAT

PAGE = Path(__file__).parents[2] / "docs" / "configuration.md"
HEAD = "| Parameter | Default | Meaning |\n|---|---|---|\n"


def row(declaration):
    rule, default = declaration.parameter, declaration.default
    if default is dataclasses.MISSING:
        shown = "required"
    else:
        shown = "" if default in (None, (), "", {}) else "`" + json.dumps(default).strip('"') + "`"
    # The page says once that sizes are positive, or zero where that is the default.
    above, at_least = rule.above or None, None if rule.at_least == default else rule.at_least
    bounds = ((">", above), ("≥", at_least), ("<", rule.below))
    values = [f"{sign} {bound:.3g}" for sign, bound in bounds if bound is not None]
    values = ", ".join(f"`{each}`" for each in rule.choices) or " ".join([*values, rule.unit])
    meaning = f"{rule.meaning} ({values.strip()})" if values else rule.meaning
    cells = (f"`{declaration.name}`{'†' * rule.live}", shown, meaning)
    return f"| {' | '.join(cells)} |\n"


def current_page():
    of_filter = {declaration.name for declaration in flattened(FilterConfig)}
    tables = [
        HEAD + "".join(row(each) for each in declared() if (each.name in of_filter) == wanted)
        for wanted in (True, False)
    ]
    before, between, after = re.split(re.escape(HEAD) + r"(?:\|.*\n)*", PAGE.read_text("utf-8"))
    return before + tables[0] + between + tables[1] + after


def test_the_reference_is_current():
    assert PAGE.read_text("utf-8") == current_page(), __doc__


def test_every_example_is_a_valid_configuration():
    examples = re.findall(r"```yaml\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    assert len(examples) >= 3
    for example in map(yaml.safe_load, examples):
        assert build_settings({**BOAT, **example}) != build_settings(BOAT)


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8")
