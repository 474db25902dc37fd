"""A `Condensation` that an earlier release pickled looks for its class here."""

from sccbench.graph.condensation import Condensation as Condensation
