"""Classes that earlier releases pickled under other names. Importing this module lets those pickles load."""

import sys
from types import ModuleType

_NOW = {
    "sccbench.algorithms.derived": {"Condensation": "sccbench.graph.condensation:Condensation"},
    "sccbench.graph.spans": {"Packed": "sccbench.graph.strings:PackedStrings"},
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        import pkgutil

        if name not in _NOW[self.__name__]:
            raise AttributeError(name)
        return pkgutil.resolve_name(_NOW[self.__name__][name])


sys.modules.update({name: _FormerModule(name) for name in _NOW})
