# Each experiment has parts, which are run in order into one sweep, and charts, each of which draws one part.
# The fields are those of `Part` in experiments.py and of `Chart` in store/description.py.

hong2013:
  summary: Figures 6-9 and four further claims of Hong et al., on whichever of its datasets are fetched
  parts:
    datasets: {datasets: hong2013, algorithms: [baseline, method1, method2], threads: all, repeats: 5, timeout: 600}
    first-tasks: {is_claim: true, algorithms: [method1-logged, method2-logged], threads: one, repeats: 1, timeout: 600}
    hybrid-sets: {is_claim: true, algorithms: [method2-colours-only], timeout: 120}
    random-pivot: {is_claim: true, algorithms: [method2-random-pivot], repeats: 5, timeout: 600}
    batch-size: {is_claim: true, algorithms: [method2-k1, method2-k8, method2-k64], projected_to: 32,
                 repeats: 5, timeout: 600}

ryzko2024:
  summary: Branching factor and run time with random and middle pivots
  parts:
    sccs:
      algorithms: [dcsc, dcsc-mid]
      axis: sccs
      seeds: 5
      graphs:
        - planted:sccs=500
        - planted:sccs=1000
        - planted:sccs=2000
        - planted:sccs=4000
        - planted:sccs=8000
        - planted:sccs=16000
    size:
      algorithms: [dcsc, dcsc-mid]
      axis: vertices
      seeds: 5
      graphs:
        - planted:vertices=25000,edges=100000,sccs=250
        - planted:vertices=50000,edges=200000,sccs=500
        - planted:vertices=100000,edges=400000,sccs=1000
        - planted:vertices=200000,edges=800000,sccs=2000
        - planted:vertices=400000,edges=1600000,sccs=4000
  charts:
    - {name: branching-by-sccs, part: sccs, kind: axis, y: branching_factor, x_label: SCCs}
    - {name: branching-by-size, part: size, kind: axis, y: branching_factor, x_label: Vertices}
    - {name: time-by-sccs, part: sccs, kind: axis, y: seconds, x_label: SCCs}
    - {name: time-by-size, part: size, kind: axis, y: seconds, x_label: Vertices}

tomkins2015:
  summary: Time, rounds and queries of the reachability-based algorithms on six families
  parts:
    families:
      algorithms: [dcsc, method2, multipivot, sccmulti, sccmulti-pa, log-n-queries]
      threads: all
      timeout: 20
      graphs:
        - separable-cycles:cycles=16384
        - chained-cycles:cycles=50000
        - mesh:side=60
        - watts-strogatz:vertices=250000
        - graph500:scale=18
        - two-planes:side=200
  charts:
    - {name: time-by-threads, part: families, kind: threads, y: seconds}
    - {name: rounds, part: families, kind: bars, y: rounds}
    - {name: queries, part: families, kind: bars, y: queries}

li2017:
  summary: Speed-up by size and density, GPU traversals, and iterations with and without WCC
  parts:
    size:
      algorithms: [method2, gpu-fbtrim, gpu-hybrid]
      axis: scale
      repeats: 2
      graphs: ["rmat-g:scale=20", "rmat-g:scale=21", "rmat-g:scale=22", "rmat-g:scale=23", "rmat-g:scale=24"]
    density:
      algorithms: [method2, gpu-fbtrim, gpu-hybrid]
      axis: degree
      repeats: 2
      graphs: ["rmat-g:degree=10", "rmat-g:degree=20", "rmat-g:degree=30", "rmat-g:degree=40", "rmat-g:degree=50",
               "rmat-g:degree=60"]
    traversals:
      algorithms: [gpu-hybrid-topo, gpu-hybrid-topo-lb, gpu-hybrid-data, gpu-hybrid-data-lb]
      graphs: &structured
        - rmat-er
        - rmat-b
        - web-like:vertices=700000,edges=6000000,small=7000
        - photo-like:vertices=400000,edges=6000000,small=10000
    iterations:
      algorithms: [gpu-fbtrim, gpu-hybrid-no-wcc, gpu-hybrid]
      repeats: 1
      graphs: *structured
      datasets: li2017
  charts:
    - {name: speedup-by-size, part: size, kind: axis, y: speedup, x_label: Vertices}
    - {name: speedup-by-density, part: density, kind: axis, y: speedup, x_label: Edges per vertex}
    - {name: traversals-phase-1, part: traversals, kind: bars, y: phase-1}
    - {name: traversals-phase-2, part: traversals, kind: bars, y: phase-2}
    - {name: table2-iterations, part: iterations, kind: bars, y: iterations}
    - {name: scc-sizes, part: iterations, kind: sizes}

bloemen2016:
  summary: UFSCC and Method 2 on products of cycles, paths and trees, beside the times of Bloemen et al.
  parts:
    graphs:
      algorithms: [method2, ufscc]
      threads: all
      repeats: 5
      timeout: 120
      datasets: bloemen2016
      kinds:
        L1751L1751T1: ["product:cycle=1751,depth=1"]
        L351L351T4: ["product:cycle=351,depth=4"]
        L5L5T16: ["product:cycle=5,depth=16"]
        Li10Lo200: ["product:cycle=200,paths=2,path=10,depth=0"]
        Li50Lo40: ["product:cycle=40,paths=2,path=50,depth=0"]
        Li200Lo10: ["product:cycle=10,paths=2,path=200,depth=0"]
        random: ["rmat-er:scale=23,degree=10"]
        rmat: ["rmat-g:scale=23,degree=10"]
  charts:
    - {name: speedup-by-threads, part: graphs, kind: threads, y: speedup}

survey:
  summary: Every CPU algorithm on one graph of each kind, and what Trim gains on each
  parts:
    kinds:
      timeout: 20
      kinds:
        social: [livej, pokec, flickr, youtube, ego-twitter, "social-like:vertices=1000000,edges=14000000,small=5000"]
        web: [google, notredame, baidu, "web-like:vertices=1000000,edges=8500000,small=10000"]
        citation: [patents, cit-hepph, "citation-dag:vertices=1000000,edges=4400000"]
        road: [ca-road, "road-lattice:side=700"]
        k-NN: ["knn:vertices=500000"]
        state space: ["state-space:vertices=531441"]
        mesh sweep: ["mesh-sweep:side=80"]
        chain: ["chained-cycles:cycles=100000"]
  charts:
    - {name: trim-gain, part: kinds, kind: gain, pair: [method2, method2-no-trim], x_label: Trim}
    - {name: survey, part: kinds, kind: heat}
