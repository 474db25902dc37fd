"""Find and benchmark strongly connected components."""

import importlib
from typing import TYPE_CHECKING

from sccbench import renamed as renamed
from sccbench.errors import SccbenchError

__version__ = "0.1.0"
__all__ = [
    "BowTie",
    "Condensation",
    "Graph",
    "SccbenchError",
    "bow_tie",
    "condensation",
    "cyclic_groups",
    "edge_components",
    "edges_to_cut",
    "find_cycle",
    "largest_component",
    "load",
    "short_cycles",
    "strongly_connected_components",
]

if TYPE_CHECKING:
    from sccbench.api import (
        BowTie,
        Condensation,
        Graph,
        bow_tie,
        condensation,
        cyclic_groups,
        edge_components,
        edges_to_cut,
        find_cycle,
        largest_component,
        load,
        short_cycles,
        strongly_connected_components,
    )
else:

    def __getattr__(name: str) -> object:
        """Importing NumPy takes longer than `sccbench --help` may, so it waits for the first use."""
        if name in __all__:
            globals()[name] = getattr(importlib.import_module("sccbench.api"), name)
            return globals()[name]
        raise AttributeError(f"module 'sccbench' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
