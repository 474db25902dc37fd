"""Edge lists: SNAP's, GAP's, CSV and TSV, with numbers or names for ids."""

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.dialect import Dialect, sniff
from sccbench.formats.edges import Edges
from sccbench.formats.options import ReadOptions
from sccbench.formats.text.columns import scan_columns
from sccbench.formats.text.lines import Text
from sccbench.formats.text.names import as_list
from sccbench.formats.text.numbering import STRINGS, renumber, whole_numbers

# As browsers do, keep the five bytes that Windows-1252 leaves out, so that different names stay different.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def read(text: Text, options: ReadOptions) -> Edges:
    dialect = sniff(text, options)
    scanned = scan_columns(text, dialect.layout, dialect.comments)
    columns, notes = scanned.columns, dialect.notes
    if not len(columns[0]):
        raise InputError(f"{text.name} holds no edges.")
    if dialect.layout.named:
        others = _decoded(text, as_list(scanned.names), notes)
    else:
        others = whole_numbers(as_list(scanned.names))
    if scanned.comments:
        notes.append(
            f"{scanned.comments:,} line(s) among the edges start with one of {dialect.comments!r} and were "
            "taken for comments."
        )
    if scanned.joined:
        notes.append(f"{scanned.joined:,} line break(s) lie inside quotes, and were taken for part of a field.")
    del scanned
    ids = renumber(columns, others)
    edges = Edges(len(ids), columns, ids, notes=notes)
    if dialect.layout.named:
        _question_names(text, dialect, edges, ids, columns_given=options.columns is not None)
    return edges


def _question_names(text: Text, dialect: Dialect, edges: Edges, ids: Array, columns_given: bool) -> None:
    """Any two fields pass for names, so some mistakes show only in the whole graph."""
    as_source, as_target = (np.bincount(column, minlength=len(ids)) for column in edges.columns)
    source, target = (column[0] for column in edges.columns)
    first = f"{ids[source]!r} and {ids[target]!r}"
    others_recur = len(ids) < 2 * edges.lines
    if dialect.first_row_in_doubt and others_recur and (as_source + as_target)[[source, target]].max() == 1:
        raise InputError(
            f"{text.name}: {first} occur only in the first row, which may be a header or an edge. "
            "Pass --header or --no-header."
        )
    if dialect.header and all((ids == name).any() for name in dialect.header):
        edges.notes.append(
            f"the header's words {dialect.header} are also vertices. Is the header repeated further down?"
        )
    if not dialect.header and not columns_given and edges.lines > 1 and not np.minimum(as_source, as_target).any():
        edges.notes.append(
            f"no name is both a source and a target. If the first edge does not join {first}, "
            "pass --columns or --delimiter."
        )


def _decoded(text: Text, names: list[bytes], notes: list[str]) -> Array:
    decoded, guessed = [], 0
    for name in names:
        try:
            decoded.append(name.decode())
        except UnicodeDecodeError:
            decoded.append(name.decode("latin-1").translate(_WINDOWS_1252))
            guessed += 1
    if guessed and len(set(decoded)) < len(decoded):
        raise InputError(
            f"{text.name} has one name in two encodings. Save it as UTF-8 throughout, or name its --encoding."
        )
    if guessed:
        notes.append(
            f"{guessed:,} name(s) are not UTF-8 and were read as Windows-1252. If they look wrong, pass --encoding."
        )
    return np.array(decoded, STRINGS)
