name: their-code
command: [python, count_sccs.py, "{graph}"]
format: mtx
env: {OMP_NUM_THREADS: "{threads}"}
seconds: 'in ([0-9.]+) ms'
unit: ms
sccs: '(\d+) SCCs'
