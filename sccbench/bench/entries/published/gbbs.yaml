description: GBBS's StronglyConnectedComponents_main
repository: https://github.com/ParAlg/gbbs
command: [StronglyConnectedComponents_main, -b, -stats, -rounds, 1, "{graph}"]
format: bin
env: {PARLAY_NUM_THREADS: "{threads}"}
scratch: true
seconds: '# time per iter: (\S+)'
sccs: 'n_scc = (\d+)'
largest_scc: 'Largest StronglyConnectedComponents has (\d+) vertices'
reverse: true
note: the authors' code. Its clock leaves out reading the graph and its reverse
