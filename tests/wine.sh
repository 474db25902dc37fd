#!/usr/bin/env bash
# Run a Windows Python with these arguments, on Linux. It needs wine and micromamba, and sets up .venv-wine when first used.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
home=$root/.venv-wine
packages=$home/python/Lib/site-packages
export WINEPREFIX="$home/wine" WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml=;winedbg.exe="
windows_path() { printf 'Z:%s' "$1" | tr / '\\'; }

for program in wine micromamba; do
    command -v $program >/dev/null || { echo "This needs $program." >&2; exit 1; }
done
if [ ! -e "$home/ready" ] || [ "$root/pyproject.toml" -nt "$home/ready" ]; then
    rm -rf "$home"
    micromamba create --quiet --yes --platform win-64 --prefix "$home/python" --channel conda-forge python=3.12
    # pip judges markers for Linux, so what only Windows needs is named too.
    "$root/.venv/bin/pip" install --quiet --no-compile --target "$packages" --platform win_amd64 --python-version 3.12 \
        --only-binary :all: "$root[dev,peers,formats]" colorama tzdata
    # Wine 8 cannot load these two. Importing Polars even takes 9 GB before it gives up.
    rm -r "$packages"/*polars* "$packages"/rustworkx* "$packages/sccbench"
    windows_path "$root" >"$packages/sccbench.pth"
    # Wine crashes in the one, and lacks the other.
    echo 'import sys, _winapi; sys.modules["_wmi"] = None; del _winapi.CopyFile2' >"$packages/sitecustomize.py"
    wine winecfg -v win10
    touch "$home/ready"
fi
for folder in SCCBENCH_CORPUS SCCBENCH_REAL SCCBENCH_KINDS SCCBENCH_FORMATS; do
    [ -z "${!folder:-}" ] || export "$folder=$(windows_path "${!folder}")"
done
export WINEPATH="$(windows_path "$home/python");$(windows_path "$home/python/Library/bin")"
(
    trap 'wineserver --kill || true' EXIT  # A child of a process that a test killed can hang, and hold the pipe open.
    wine "$home/python/python.exe" "$@"
) 2>&1 | cat  # Under Wine, Python cannot start if its output is a file.
