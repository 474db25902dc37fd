#!/bin/sh
# Fetch from a local file, run and plot, with the `sccbench` on the path. It uses no network, and leaves nothing behind.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
export SCCBENCH_CACHE="$folder/cache" SCCBENCH_REGISTRY="$folder/registry.yaml"
echo "datasets: {sample: {url: sample.txt.gz, vertices: 20000}}" >registry.yaml

sccbench convert bowtie:vertices=20000,edges=150000,small=200 sample.txt.gz
sccbench fetch sample
sccbench run sample road-lattice:side=100 --threads 1,2 --repeats 2 --out sweep
sccbench plot sweep
for figure in fig6-speedup fig7-phases fig8-resolved fig9-scc-sizes; do
    test -s "sweep/figures/$figure.png"
done
echo "The smoke test passed."
