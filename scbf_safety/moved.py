"""Modules that have moved, under the names by which copies of released launch files import them."""

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "scbf_safety.fleet.parameter_file": "scbf_safety.names",
    "scbf_safety.fleet.settings": "scbf_safety.settings.building",
}


class Forwarder:
    """The import system's finder and loader for those names, and for no other."""

    def find_spec(self, name: str, *_where: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        from scbf_safety.dependencies import borrow_environment

        borrow_environment()
        names = vars(importlib.import_module(MOVED[module.__name__]))
        vars(module).update({key: value for key, value in names.items() if key[0] != "_"})
