"""The command line. Commands parse, call and print; each imports what it needs only when it runs."""

import atexit
import codecs
import gc
import importlib
import io
import logging
import os
import sys
from typing import Any

import click

import sccbench
from sccbench.errors import SccbenchError, UsageError
from sccbench.support import ctrl_c, system
from sccbench.support.escaping import plainer_signs, without_credentials
from sccbench.support.progress import log

_COMMANDS = {
    "scc": "scc:scc",
    "cycles": "cycles:cycles",
    "list": "listing:list_all",
    "fetch": "datasets:fetch",
    "convert": "datasets:convert",
    "cache": "cache:cache_group",
    "compile": "compiling:compile_all",
    "run": "sweeps:run",
    "experiment": "sweeps:experiment",
    "check": "check:check",
    "plot": "reports:plot",
    "report": "reports:report",
    "compare": "reports:compare",
}


def _imported(name: str) -> click.Command:
    module, _, function = _COMMANDS[name].partition(":")
    command: click.Command = getattr(importlib.import_module(f"{__name__}.{module}"), function)
    return command


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = system.for_this_shell(without_credentials(record.getMessage()))
        if record.levelno >= logging.WARNING:
            text = f"{record.levelname.capitalize()}: {text}"
        if "tqdm" in sys.modules:  # keeps a progress bar whole
            sys.modules["tqdm"].tqdm.write(text, file=sys.stderr)
        else:
            click.echo(text, err=True)


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"cannot use {error.filename}: {error.strerror}."
    return f"out of memory. {error}" if isinstance(error, MemoryError) else str(error)


def _drop_what_cannot_be_written() -> None:
    """Or Python would try again as it ends, and change the exit status."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Commands(click.Group):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """As a program. What embeds the commands calls `main`, and keeps its own way with Ctrl-C."""
        ctrl_c.take_over()
        if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):  # it would lose the rest of a short write
            sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), sys.stdout.encoding, line_buffering=True)
        return super().__call__(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:  # click suggests a similar one among those that it has
            self.commands.update({known: _imported(known) for known in _COMMANDS})
            return None
        return _imported(name)

    def invoke(self, ctx: click.Context) -> object:
        codecs.register_error("plainer", plainer_signs)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="plainer")
        handler, level = _ToStandardError(), log.level
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (SccbenchError, OSError, MemoryError) as error:
            if not ctrl_c.pressed.is_set():
                log.error("%s", _in_words(error))
            _drop_what_cannot_be_written()
            raise SystemExit(2 if isinstance(error, UsageError) else 1) from error
        finally:
            if ctrl_c.pressed.is_set():
                ctrl_c.end_process()
            log.removeHandler(handler)
            log.setLevel(level)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(sccbench.__version__, prog_name="sccbench")
def main() -> None:
    """Find and benchmark strongly connected components (SCCs).

    A GRAPH is a dataset's name (livej), a file, or a generator spec (rmat:scale=20,degree=10).
    """
    gc.set_threshold(50_000)  # imports make many objects, and little garbage
    atexit.register(gc.freeze)  # collecting on the way out takes time, and frees nothing that matters
