"""The graph of a graph's SCCs."""

from sccbench.graph import Graph
from sccbench.graph.condensation import Condensation
from sccbench.graph.row_sorting import sort_and_deduplicate
from sccbench.kernels.contraction.contracted_edges import ContractedEdges
from sccbench.kernels.state.components import Components
from sccbench.structure.topological_order import topological_order


def condense(components: Components) -> Condensation:
    team, edges = components.team, ContractedEdges(components)
    rows = sort_and_deduplicate(team, edges.indptr, edges.indices())[0]
    dag = Graph(rows, f"condensation of {components.graph.name}")
    return Condensation(dag, components.labels, topological_order(team, rows))
