description: The SCC code of Wang et al.
repository: https://github.com/ucrparlay/Parallel-Strong-Connectivity
command: [scc, "{graph}", -local_reach, -local_scc, -t, 5, -status]
format: bin
env: {PARLAY_NUM_THREADS: "{threads}"}
scratch: true
seconds: 'average cost (\S+)'
sccs: 'n_scc = (\d+)'
largest_scc: 'Largest StronglyConnectedComponents has (\d+)'
reverse: true
note: the authors' code. Its clock is the mean of five warm runs, and leaves out reading and building the reverse graph
