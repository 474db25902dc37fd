name: ispan-cpp
description: iSpan, by Ji et al.
repository: https://github.com/iHeartGraph/iSpan
command: [ispan, "{graph}.offsets", "{graph}.targets", "{graph}.reverse-offsets", "{graph}.reverse-targets",
          "{threads}", 30, 200, 10, 0.1, 1]
format: csr32
env: {OMP_NUM_THREADS: "{threads}"}
scratch: true
seconds: '^Total time, (\S+)'
unit: ms
phases:
  trim: '^Trim, (\S+)'
  parallel-fwbw: '^Elephant SCC, (\S+)'
  recursive-fwbw: '^Mice SCC, (\S+)'
sccs: '^total, (\d+)'
largest_scc: '^largest, (\d+)'
reverse: true
note: the authors' code. Its clock leaves out reading the graph and its reverse, and allocating its arrays
