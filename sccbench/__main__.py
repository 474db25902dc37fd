"""The program. It takes over Ctrl-C before it imports anything slow."""

from sccbench.support import ctrl_c


def main() -> None:
    ctrl_c.take_over()
    from sccbench import cli

    cli.main(prog_name="sccbench")


if __name__ == "__main__":
    main()
