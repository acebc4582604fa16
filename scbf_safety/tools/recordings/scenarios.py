"""Finds a scenario by name or path, and adds the recordings that it refers to."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from scbf_safety.errors import ConfigError, InputError
from scbf_safety.files.documents import read_json, read_yaml
from scbf_safety.files.names import suggestion
from scbf_safety.tools.recordings.traffic import is_situation, situation_document
from scbf_safety.tools.sim.builtin import NAMES, builtin_document
from scbf_safety.tools.sim.scenario import Scenario, build_scenario
from scbf_safety.tools.sim.schema import AisSpec
from scbf_safety.tools.sim.settings import parameters_from


def load_scenario(
    source: str, config: Path | None = None, method: str | None = None, ais: Path | None = None
) -> Scenario:
    """A built-in scenario, a scenario file or a traffic situation.

    The parameters in `config`, and then `method`, replace those of the scenario's filter;
    `ais` replaces its AIS file.
    """
    changes = parameters_from(config) if config else {}
    if method:
        changes["method"] = method
    document, path = read_document(source), Path(source)
    notes: list[str] = []
    try:
        if is_situation(document):
            document, notes = situation_document(document, changes)
        scenario = build_scenario(path.stem, document, path.parent, changes)
        scenario = replace(scenario, notes=(*notes, *scenario.notes))
        if ais or scenario.spec.ais:
            from scbf_safety.tools.recordings.ais.scenario import with_recorded_traffic

            spec = scenario.spec.ais or AisSpec(str(ais))
            file = ais or path.parent / Path(spec.file).expanduser()
            scenario = with_recorded_traffic(scenario, spec, file)
    except InputError as error:
        where = f"{source} with {config}" if config else source
        raise ConfigError(f"{where}: {error}") from error
    return scenario


def read_document(source: str) -> Any:
    """The content of a built-in scenario or a file. Write `./swap` for a file of such a name."""
    if source in NAMES:
        return builtin_document(source)
    path = Path(source)
    if not path.exists():
        hint = suggestion(source, NAMES)
        raise InputError(f"{source} is neither a file nor a built-in scenario{hint}")
    return read_json(path) if path.suffix.casefold() == ".json" else read_yaml(path)
