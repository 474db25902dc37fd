"""The command that compiles every kernel."""

import click


@click.command("compile")
@click.option("--portable", is_flag=True, help="For any processor of this architecture, and not for this one alone.")
def compile_all(portable: bool) -> None:
    """Compile every kernel now, for an image or a CI cache.

    Otherwise each is compiled when it is first needed. They are kept with the package, or in NUMBA_CACHE_DIR.
    """
    from sccbench.jit import processor
    from sccbench.jit.runtime import compiling

    compiling.import_all()
    variants = compiling.variants_in(["sccbench"])
    new = compiling.compile_now(variants, portable)
    target = "any processor" if portable else f"this processor ({processor()})"
    click.echo(f"{len(variants)} kernels are ready for {target}; {new} were compiled now.")
