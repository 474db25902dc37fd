name: multistep-cpp
description: Multistep, by Slota et al.
repository: https://github.com/HPCGraphAnalysis/Connectivity
command: [scc, "{graph}"]
labels_command: [scc, "{graph}", "{labels}"]
format: sized-txt
env: {OMP_NUM_THREADS: "{threads}"}
scratch: true
seconds: 'Multistep SCC time:\s*(\S+)'
sccs: 'Num SCCs: (\d+)'
largest_scc: 'Max SCC: (\d+)'
reverse: true
note: the authors' code. Its clock leaves out reading and building the reverse graph
