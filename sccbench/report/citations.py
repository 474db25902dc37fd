"""What to cite for each algorithm."""

_TARJAN = "R. Tarjan. Depth-First Search and Linear Graph Algorithms. SIAM Journal on Computing 1(2), 1972."
_HONG = (
    "S. Hong, N. C. Rodia and K. Olukotun. On Fast Parallel Detection of Strongly Connected Components (SCC) in "
    "Small-World Graphs. SC'13. doi:10.1145/2503210.2503246"
)
_SLOTA = (
    "G. M. Slota, S. Rajamanickam and K. Madduri. "
    "BFS and Coloring-based Parallel Algorithms for Strongly Connected Components and Related Problems. IPDPS 2014."
)
_FLEISCHER = (
    "L. Fleischer, B. Hendrickson and A. Pınar. On Identifying Strongly Connected Components in Parallel. 2000."
)
_RYZKO = (
    "Ryżko. Increasing Parallelism in Forward-backward Distributed Algorithm for Finding Strongly Connected "
    "Components of Directed Graphs. JTIT 2024. doi:10.26636/jtit.2024.3.1693"
)
_TOMKINS = (
    "Tomkins, Smith, Amato and Rauchwerger. Efficient, Reachability-based, "
    "Parallel Algorithms for Finding Strongly Connected Components. Texas A&M TR15-002, 2015."
)
_JI = (
    "Y. Ji, H. Liu and H. H. Huang. "
    "iSpan: Parallel Identification of Strongly Connected Components with Spanning Trees. SC'18."
)
_BARNAT = (
    "J. Barnat, J. Chaloupka and J. van de Pol. Improved Distributed Algorithms for SCC Decomposition. "
    "Electronic Notes in Theoretical Computer Science 198(1), 2008."
)
_LI = "Li, Chen et al. High Performance Detection of Strongly Connected Components in Sparse Graphs on GPUs. PMAM 2017."
_BLOEMEN = "V. Bloemen, A. Laarman and J. van de Pol. Multi-Core On-The-Fly SCC Decomposition. PPoPP 2016."
_ALABANDI = (
    "G. Alabandi, W. Sands, G. Biros and M. Burtscher. "
    "A GPU Algorithm for Detecting Strongly Connected Components. SC'23."
)
_NIEWENHUIS = (
    "D. Niewenhuis and A.-L. Varbanescu. Efficient Trimming for Strongly Connected Components Calculation. 2022."
)
_WANG = "L. Wang, X. Dong, Y. Gu and Y. Sun. Parallel Strong Connectivity Based on Faster Reachability. SIGMOD 2023."

# Each paper, with how the names of its algorithms start. Every sweep follows the method of Hong et al.
_PAPERS = {
    _TARJAN: ("tarjan",),
    _HONG: ("",),
    _SLOTA: ("multistep",),
    _FLEISCHER: ("dcsc",),
    _RYZKO: ("dcsc-mid", "colouring"),
    _JI: ("ispan",),
    _BARNAT: ("obf",),
    _TOMKINS: ("multipivot", "nscc", "sccmulti", "mpi-"),
    _LI: ("gpu-",),
    _BLOEMEN: ("ufscc",),
    _ALABANDI: ("ecl-scc",),
    _NIEWENHUIS: ("fb-",),
    _WANG: ("wang",),
}


def of_algorithms(names: list[str]) -> list[str]:
    return [paper for paper, starts in _PAPERS.items() if any(name.startswith(starts) for name in names)]
