"""The manual's commands, with the output that it shows. Its words must come; numbers and layout may differ."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.bench.contenders.test_published import built
from tests.helpers import ROOT
from tests.runtimes import not_on_windows

APT_CACHE = """#!/bin/sh
echo 'digraph { libruby -> "libruby3.1" -> "ruby-sdbm" -> { libruby "libruby3.1" libc6 }; libc6 -> "libgcc-s1" -> libc6'
echo 'libc6 -> "libgcc-s1" -> libc6 [color=blue]'
echo 'libc6 -> libruby [color=springgreen]'
echo '}'
"""
CHEAPER = {
    "sccbench experiment": " --scale 0.003 --repeats 1 --threads 1,4",
    "sccbench check": " --random 2 --threads 1",
    "sccbench run": " --repeats 1",
}


def steps(page):
    for block in re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        for step in block.replace("\\\n", "").split("$ ")[1:]:
            command, *shown = step.splitlines()
            yield command, [line for line in shown if line.strip("., ")]


def words(text):
    return set(re.findall(r"[^\W\d]{2,}", text))


@not_on_windows("sh")
@pytest.mark.parametrize("name", ["reproduce", "compare", "cycles"])
def test_a_walkthrough_runs_as_it_is_written(name):
    page, programs = ROOT / f"docs/{name}.md", Path("bin").absolute()
    shutil.copytree(ROOT / "docs/examples", ".", dirs_exist_ok=True)
    for folder in (programs, Path("PASGAL/src/SCC")):
        folder.mkdir(parents=True)
    built("pasgal").rename("PASGAL/src/SCC/scc")
    (programs / "apt-cache").write_text(APT_CACHE)
    (programs / "apt-cache").chmod(0o755)
    environment = os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"}
    assert len(list(steps(page))) > 1
    for command, shown in steps(page):
        if command.startswith("dot ") and not shutil.which("dot"):
            continue
        command += "".join(more for start, more in CHEAPER.items() if command.startswith(start))
        done = subprocess.run(
            command.replace("$HOME", "$PWD"), shell=True, env=environment, capture_output=True, text=True
        )
        assert done.returncode == ("--check" in command), f"{command}: {done.stderr}"
        assert words("\n".join(shown)) <= words(done.stdout), command
