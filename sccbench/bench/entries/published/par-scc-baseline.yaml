description: The Baseline, by Hong et al.
repository: https://github.com/nrodia/par-scc
command: [scc, "{graph}", "{threads}", 0, -d]
labels_command: [scc, "{graph}", "{threads}", 0, -p]
labels_file: scc_list.txt
format: green-marl
seconds: 'running_time\(ms\)=(\S+)'
unit: ms
phases:
  trim: '\A[\s\S]*?\[(?:Trim|TRIM1) phase: (\S+) ms'
  recursive-fwbw: '\[FB phase: (\S+) ms'
sccs: 'Total # SCCs = (\d+)'
reverse: true
note: the authors' code. Its clock leaves out reading, building the reverse graph and allocating its arrays
