"""Writing into a folder that may hold a user's own files too.

A manifest there has the digest of each file that we wrote. Any other file, and one of ours that was edited since, is
the user's: it is never removed, and it is given another name before ours takes its place.
"""

import hashlib
import json
import os
from pathlib import Path

from sccbench.support import files
from sccbench.support.progress import log
from sccbench.support.wording import counted, listed

MANIFEST = ".sccbench-files.json"


class OutputFolder:
    """Files go by their paths from it. The manifest is saved, and warnings are given, when a `with` block ends."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._moved: list[str] = []
        self._stale: list[str] = []
        self._digests: dict[str, str] = {}

    def __enter__(self) -> "OutputFolder":
        self.path.mkdir(parents=True, exist_ok=True)
        if os.path.lexists(self.path / MANIFEST):
            try:
                self._digests = dict(json.loads((self.path / MANIFEST).read_bytes())["sha256"])
            except (OSError, ValueError, TypeError, KeyError):
                self._move_aside(MANIFEST)
        return self

    def __exit__(self, *_: object) -> None:
        if self._moved:
            log.warning(
                "%s in the way in %s, with nothing to show that sccbench wrote what is there. Kept as: %s.",
                counted(len(self._moved), "file was", "files were"),
                self.path,
                listed(self._moved),
            )
        if self._stale:
            log.warning("not from this export, and left alone in %s: %s.", self.path, listed(sorted(self._stale)))
        files.write_text(self.path / MANIFEST, json.dumps({"sha256": self._digests}, indent=2, sort_keys=True) + "\n")

    def is_ours(self, name: str) -> bool:
        return name in self._digests and self._digest_on_disk(name) == self._digests[name]

    def write(self, name: str, content: bytes | str) -> Path:
        path, data = self.path / name, files.encoded(content) if isinstance(content, str) else content
        digest = hashlib.sha256(data).hexdigest()
        if os.path.lexists(path) and not self.is_ours(name) and self._digest_on_disk(name) != digest:
            self._move_aside(name)
        path.parent.mkdir(exist_ok=True)
        with files.replacing(path) as file:
            file.write(data)
        self._digests[name] = digest
        return path

    def withdraw(self, name: str) -> None:
        """For a file that an export could have, and this one has not."""
        if self.is_ours(name):
            files.remove(self.path / name)
        elif os.path.lexists(self.path / name):
            self._stale.append(name)
        self._digests.pop(name, None)

    def _digest_on_disk(self, name: str) -> str | None:
        path = self.path / name
        if not path.is_file() or not os.access(path, os.R_OK):
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def _move_aside(self, name: str) -> None:
        self._moved.append(files.move_aside(self.path / name).relative_to(self.path).as_posix())
