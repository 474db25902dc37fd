"""The self-contained HTML report."""

import base64
import copy
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import jinja2

from sccbench.bench.entries.program_file import published_in
from sccbench.report import citations, export, findings
from sccbench.report.numbers import caveats
from sccbench.report.numbers.formatting import is_best
from sccbench.report.numbers.summary import Summary
from sccbench.report.output_folder import OutputFolder
from sccbench.support.files import write_text
from sccbench.support.wording import counted

_DESKTOP, _PHONE = 8.5, 3.3  # inches; at these widths the type comes out at about the size of a caption's


class _Picture(NamedTuple):
    title: str
    caption: str
    wide: str  # PNG, in base 64
    narrow: str


def write(summary: Summary, out: Path | None = None) -> Path:
    """`out` is a file for the page alone, or a folder for the page and its tables."""
    drawings, tables = export.drawings(summary), export.all_tables(summary)
    with export.noting_missing_letters():
        pictures = [_picture(summary, name, drawing) for name, drawing in drawings.items()]
        chart = _picture(summary, "", findings.chart)
    cited = [name for name in summary.algorithms if summary.kind(name) not in ("function", "program")]
    cited += [code[0] for own in summary.description.algorithms.values() if (code := published_in(own.spec or ""))]
    is_alone = out is not None and out.suffix.lower() in (".html", ".htm")
    path = out if out and is_alone else (out or summary.folder) / "report.html"
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.globals |= {"counted": counted, "is_best": is_best}
    page = environment.get_template("page.html").render(
        summary=summary,
        description=summary.description,
        finding=findings.sentence(summary),
        chart=chart,
        caveats=caveats.of_sweep(summary),
        interleaved=caveats.is_interleaved(summary),
        pictures=[picture for picture in pictures if picture],
        tables={table.name: table for table in tables},
        has_table_files=not is_alone,
        repeats=sorted(set(summary.points.repeats)),
        citations=citations.of_algorithms(cited) + list(dict.fromkeys(filter(None, summary.graphs.citation))),
    )
    if is_alone:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, page)
    else:
        with OutputFolder(path.parent) as folder:
            folder.write(path.name, page)
            export.write_tables(summary, tables, folder)
    return path


def _picture(summary: Summary, name: str, drawing: export.Drawing) -> _Picture | None:
    images = []
    for width in (_DESKTOP, _PHONE):
        sized = copy.copy(summary)
        sized.selection = replace(summary.selection, width=width, footer=False)
        image = export.rendered(sized, drawing, ["png"])
        if image is None:
            return None
        images.append(image)
    wide, narrow = (base64.b64encode(image.data["png"]).decode() for image in images)
    title = f"Figure {name[3]} of Hong et al., from this sweep." if name.startswith("fig") else ""
    return _Picture(title, images[0].caption, wide, narrow)
