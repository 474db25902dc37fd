description: PASGAL's src/SCC/scc
repository: https://github.com/ucrparlay/PASGAL
command: [scc, -i, "{graph}"]
format: bin
env: {PARLAY_NUM_THREADS: "{threads}"}
scratch: true
seconds: 'average scc cost: (\S+)'
phases:
  trim: 'scc: trim1: (\S+)'
  parallel-fwbw: 'scc: first round: (\S+)'
sccs: 'number of scc: (\d+)'
largest_scc: 'max scc: (\d+)'
reverse: true
note: the authors' code. Its clock is the mean of five warm runs, and leaves out reading and building the reverse graph
