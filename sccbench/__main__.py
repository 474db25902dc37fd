"""The program. It takes over Ctrl-C before it imports anything slow."""

import os

from sccbench.support import ctrl_c


def main() -> None:
    ctrl_c.take_over()
    # Arrow's own allocator reserves a gigabyte at once, all of which `ulimit -d` counts.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    from sccbench import cli

    cli.main(prog_name="sccbench")


if __name__ == "__main__":
    main()
