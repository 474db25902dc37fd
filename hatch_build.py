"""The build step of `make wheel`, which puts portable kernels in the wheel. Other builds leave it out."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PortableKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        settings = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        subprocess.run(
            [sys.executable, "-m", "sccbench", "compile", "--portable"],
            cwd=self.root,
            env=settings | {"NUMBA_CACHE_DIR": self._folder.name},
            check=True,
        )
        for kernel in Path(self._folder.name).rglob("*.kernel"):
            build_data["force_include"][str(kernel)] = f"sccbench/jit/portable/{kernel.name}"
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
