"""Notes and progress bars, both on standard error. As a library the package shows notes but no bars."""

import logging
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

log = logging.getLogger("sccbench")


def bar(description: str, total: float | None, **options: Any) -> "tqdm[NoReturn]":
    from tqdm import tqdm

    quiet = None if log.isEnabledFor(logging.INFO) else True  # None: shown on a terminal only
    return tqdm(desc=description, total=total, disable=quiet, leave=False, dynamic_ncols=True, **options)
