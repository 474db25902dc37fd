name: ufscc-cpp
description: UFSCC, by Bloemen et al.
repository: https://github.com/vbloemen/hong-ufscc
command: [scc, "{graph}", "{threads}", 5]
labels_command: [scc, "{graph}", "{threads}", 5, -p]
labels_file: scc_list.txt
format: green-marl
seconds: 'running_time\(ms\)=(\S+)'
unit: ms
sccs: 'Total # SCCs = (\d+)'
note: the authors' code. Its clock leaves out reading, and allocating and clearing its union-find
