"""Notes and progress bars, both on standard error. As a library the package shows notes but no bars."""

import logging
from typing import Any

log = logging.getLogger("sccbench")


def bar(description: str, total: float | None, **options: Any) -> Any:
    from tqdm import tqdm

    quiet = True if not log.isEnabledFor(logging.INFO) else None  # None: shown on a terminal only
    return tqdm(desc=description, total=total, disable=quiet, leave=False, dynamic_ncols=True, **options)
