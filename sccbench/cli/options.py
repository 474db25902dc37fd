"""Options that several commands share."""

import functools
import math
import os
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from sccbench.formats.options import ReadOptions
from sccbench.formats.registry import FORMATS
from sccbench.support.host import MAX_THREADS

Command = Callable[..., None]
Decorator = Callable[[Command], Command]
FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
THREADS = click.IntRange(1, MAX_THREADS)
THREADS.name = "thread count"
SEED = click.IntRange(0, 2**31 - 1)


class Positive(click.FloatRange):
    def __init__(self, least: float | None = None, most: float = 1e9) -> None:
        super().__init__(least or 0, most, min_open=least is None)

    def convert(self, value: float, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail("nan is not a number.", param, ctx)
        return number

    def _describe_range(self) -> str:
        return "x>0" if self.min_open else f"x>={self.min:g}"


class Several(click.ParamType):
    """Values with commas between them."""

    name = "list"

    def __init__(self, each: click.ParamType = click.STRING) -> None:
        self._each = each

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> list[object]:
        words = [word.strip() for word in value.split(",") if word.strip()]
        if not words:
            self.fail("the list is empty.", param, ctx)
        return [self._each.convert(word, param, ctx) for word in words]


def option_group(*decorators: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


class Reader(click.Command):
    """A command whose help has the options of `reading` under a heading of their own."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for_reading = {field.name for field in fields(ReadOptions)}
        for heading, are_for_reading in (("Options", False), ("Options for reading files", True)):
            own = (param for param in self.get_params(ctx) if (param.name in for_reading) == are_for_reading)
            with formatter.section(heading):
                formatter.write_dl([record for param in own if (record := param.get_help_record(ctx))])


def reading(command: Command) -> Command:
    """Add the options for reading a file, and pass them on as one `read` argument."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        read = ReadOptions(**{field.name: given.pop(field.name) for field in fields(ReadOptions)})
        command(read=read, **given)

    return option_group(
        click.option(
            "--format",
            type=click.Choice(list(FORMATS), case_sensitive=False),
            help="The input's format. Default: told from its content.",
        ),
        click.option("--directed", is_flag=True, help="Take every edge one way as listed, whatever the file says."),
        click.option("--undirected", is_flag=True, help="Take every edge both ways."),
        click.option("--orient", type=SEED, metavar="SEED", help="Give each edge line a random direction."),
        click.option(
            "--columns", metavar="A,B", help="The source and target columns: header names, or positions from 1."
        ),
        click.option(
            "--ways", metavar="A[,B]", help="A column that says which ways each edge runs, or one for each way."
        ),
        click.option("--split", metavar="CHARS", help="What separates several ids in one cell."),
        click.option("--allow-empty", is_flag=True, help="Take a row with an empty end for a vertex without an edge."),
        click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
        click.option("--names/--numbers", default=None, help="Whether ids are text or whole numbers."),
        click.option("--delimiter", metavar="CHAR", help="What separates fields: a character, tab or space."),
        click.option("--comments", metavar="CHARS", help="What starts a comment line. Default: # and %."),
        click.option("--skip-lines", type=click.IntRange(0), default=0, metavar="N", help="Ignore the first N lines."),
        click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
        click.option(
            "--member",
            metavar="NAME",
            help="Which file of an archive, sheet of a workbook, or path in JSON is the graph.",
        ),
        click.option(
            "--vertices", metavar="FILE", help="A list of all the vertices, so that those with no edges count."
        ),
        click.option(
            "--vertex-column", metavar="A", help="That list's column of ids: its name, or its position from 1."
        ),
        click.option("--strict", is_flag=True, help="Make every doubt about how the input was read an error."),
    )(gathered)


def _choose_device(ctx: click.Context, param: click.Parameter, value: str | None) -> None:
    if value is not None:
        os.environ["SCCBENCH_DEVICE"] = value  # workers inherit it


no_escape = click.option(
    "--no-escape", is_flag=True, help="In CSV, leave names that a spreadsheet would run as formulas."
)
device = click.option(
    "--device",
    metavar="NAME",
    expose_value=False,
    callback=_choose_device,
    help="The OpenCL device for gpu-* algorithms: part of its name, or its number.",
)
