"""The registry of algorithms. One line here lists an algorithm, and has it tested, verified and plotted.

An algorithm is a function of a `Run` that resolves every vertex. It is imported only when it is used.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from sccbench.errors import require_module, unknown

if TYPE_CHECKING:
    from sccbench.kernels.state.run import Run

_RUNTIMES = {"gpu": "pyopencl", "mpi": "mpi4py"}
PEERS = ("scipy", "igraph", "networkit", "rustworkx")  # other libraries, which only a sweep can run
TRAVERSALS = ("topo", "topo-lb", "data", "data-lb")


@dataclass(frozen=True)
class Algorithm:
    name: str
    function: str  # "module:function", below this package
    summary: str
    threaded: bool = True  # whether the thread count matters
    needs_reverse: bool = True
    linear: bool = False  # on every graph
    extra: str | None = None
    options: dict[str, object] = field(default_factory=dict)
    in_survey: bool = True
    can_be_projected: bool = True  # not if what a worker does depends on how far the others have got

    @property
    def module(self) -> str:
        return self.function.partition(":")[0]

    def require_runtime(self) -> None:
        if self.extra:
            require_module(_RUNTIMES[self.extra], self.extra, self.name)

    def load(self) -> Callable[["Run"], None]:
        self.require_runtime()
        module = importlib.import_module(f"{__name__}.{self.module}")
        return partial(getattr(module, self.function.partition(":")[2]), **self.options)


def _on_gpu(name: str, summary: str, variant: str = "", **options: object) -> Algorithm:
    full_name = f"gpu-{name}-{variant}" if variant else f"gpu-{name}"
    return Algorithm(full_name, f"gpu.{name}:{name}", summary, threaded=False, extra="gpu", options=options)


def _variant(name: str, summary: str, in_survey: bool = False) -> Algorithm:
    """For one of the claims of Hong et al."""
    return Algorithm(f"method2-{name}", f"method2:{name.replace('-', '_')}", summary, in_survey=in_survey)


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm(
            "auto",
            "auto:auto",
            "Ours: probes the graph, then peels the giant SCC or runs Tarjan",
            needs_reverse=False,
            linear=True,
        ),
        Algorithm(
            "tarjan",
            "tarjan:tarjan",
            "Tarjan 1972: the serial reference",
            threaded=False,
            needs_reverse=False,
            linear=True,
        ),
        Algorithm("baseline", "baseline:baseline", "Hong et al. 2013: Trim, then recursive FW-BW"),
        Algorithm("method1", "method1:method1", "Hong et al. 2013: adds a parallel FW-BW for the giant SCC"),
        Algorithm("method2", "method2:method2", "Hong et al. 2013: adds Trim2 and weak components"),
        _variant("no-trim2", "Method 2 without Trim2", in_survey=True),
        _variant("no-trim", "Method 2 with no trimming at all", in_survey=True),
        _variant("colours-only", "Method 2 that scans the colours for each pivot"),
        _variant("random-pivot", "Method 2 with the paper's random Par-FWBW pivot"),
        *(_variant(f"k{k}", f"Method 2 with batches of K = {k} tasks") for k in (1, 8, 64)),
        Algorithm(
            "method1-logged",
            "method1:method1",
            "Method 1 that logs its first tasks",
            options={"logged": 5},
            in_survey=False,
        ),
        _variant("logged", "Method 2 that logs its first tasks"),
        Algorithm("ispan", "ispan:ispan", "Ji et al. 2018: spanning trees, Trim-1 to Trim-3, weak components"),
        Algorithm("colouring", "colouring:colouring", "Orzan: the highest id spreads as a colour, round after round"),
        Algorithm("obf", "obf:obf", "Barnat et al. 2008: recursive OBF, which cuts a rooted graph into slices"),
        Algorithm("multistep", "multistep:multistep", "Slota et al. 2014: Trim, FW-BW, colouring, Tarjan"),
        Algorithm("dcsc", "dcsc:dcsc", "FW-BW with Trim at every level and random pivots"),
        Algorithm(
            "dcsc-mid", "dcsc:dcsc", "Ryżko 2024: pivots from the middle of the BFS order", options={"middle": True}
        ),
        Algorithm("multipivot", "multipivot:multipivot", "Schudy: a pivot that halves the graph"),
        Algorithm("nscc", "nscc:nscc", "Spencer: many pivots in turn, after removing small successor sets"),
        Algorithm("sccmulti", "sccmulti:sccmulti", "Tomkins et al. 2015: doubling batches of pivots"),
        Algorithm("sccmulti-pa", "sccmulti_pa:sccmulti_pa", "Tomkins et al. 2015: every vertex a pivot, by priority"),
        Algorithm(
            "ufscc",
            "ufscc:ufscc",
            "Bloemen et al. 2016: depth-first searches that share partial SCCs",
            needs_reverse=False,
            can_be_projected=False,
        ),
        Algorithm(
            "ecl-scc", "ecl_scc:ecl_scc", "Alabandi et al. 2023: the highest ids spread both ways", needs_reverse=False
        ),
        Algorithm("fb-ai-trim", "fb_ai_trim:fb_ai_trim", "Niewenhuis and Varbanescu 2022: a network says when to trim"),
        *(
            Algorithm(
                f"fb-{how}-trim",
                "fb_ai_trim:fb_ai_trim",
                f"The same with {how} trimming",
                options={"trims": how == "full"},
                in_survey=False,
            )
            for how in ("full", "no")
        ),
        Algorithm("mpi-sccmulti", "mpi.sccmulti:on_one_rank", "SCCMulti-PA across MPI ranks", extra="mpi"),
        _on_gpu("fbtrim", "Li et al. 2017: the baseline, on OpenCL"),
        _on_gpu("hybrid", "Li et al. 2017: the hybrid method, on OpenCL"),
        _on_gpu("hybrid", "The hybrid without weak components", "no-wcc", wcc=False),
        *(
            _on_gpu(name, f"With the {t} traversal throughout", t, traversal=t)
            for name in ("fbtrim", "hybrid")
            for t in TRAVERSALS
        ),
    )
}


def get(name: str) -> Algorithm:
    if str(name).lower() not in ALGORITHMS:
        raise unknown("algorithm", str(name), ALGORITHMS)
    return ALGORITHMS[name.lower()]
