"""The one place that decides which columns of a table hold its ends, and which its edges' direction."""

import re
from collections.abc import Hashable
from itertools import combinations, islice

from sccbench.errors import InputError, UsageError
from sccbench.formats.options import Cure, Doubt, Note, ReadOptions
from sccbench.formats.tables import direction, doubts
from sccbench.formats.tables.header import EXTRA, NUMBER, TIME, Row, heads_a_matrix, id_column, positions_in
from sccbench.formats.tables.table import LISTS, Plan, Table, as_text
from sccbench.graph.edges import Reading

Ends = tuple[int, int]
_NAME_THEM = "Name the source and the target with --columns."
_MOST_COMPARED = 40  # columns
_MOST_WORDS = 32  # different ones in a column; no vocabulary of directions has more
_BACKWARD_TITLE = re.compile("by$|dependents|predecessors|callers|importers")  # lists the edges from their other end


def plan_for(table: Table, options: ReadOptions) -> Plan:
    header = Row.of(table.titles)
    if not (table.ends or options.columns) and is_matrix(table):
        options.refuse(["ways", "split"], "a labelled matrix")
        return Plan((0, 0), Reading(table.label, ends="row → column"), is_matrix=True, is_plain=False)
    reading, notes, stored = (
        Reading(table.label, is_of_a_table=True, may_hide_missing=True),
        list[str](),
        len(table.titles) - table.implied,
    )
    ends = table.ends or _given(table, options.columns)
    if ends is None:
        ends = Row.of(table.titles[:stored]).ends() or header.ends()
        reading.ends_are_guessed = ends is None
        ends = ends or _with_lists(table) or _first_two(table, options, notes)
        notes += _remark_on_rivals(table, ends, reading.ends_are_guessed)
    plan = Plan(ends, reading, notes, spaces=header.spaces(ends))
    _find_lists(table, plan, options)
    _find_ways(table, plan, options)
    used = [*ends, *plan.ways]
    plan.is_plain = not (
        any(plan.lists) or options.allow_empty or (table.is_text and table.implied and max(used) >= stored)
    )
    reading.ends, reading.ways = " → ".join(map(table.title, ends)), ", ".join(map(table.title, plan.ways))
    reading.ignored = [table.title(column) for column in range(len(table.titles)) if column not in used]
    return plan


def is_matrix(table: Table) -> bool:
    is_possible = len(table.titles) > 2 and as_text(next(iter(table.column(0)), None)) in table.titles[1:]
    return is_possible and not table.implied and heads_a_matrix(table.titles, [row.fields for row in table.body()])


def named(table: Table, *columns: int) -> str:
    """As an option takes them."""
    titles = [table.titles[column] if column < len(table.titles) else "" for column in columns]
    are_clear = all(table.titles.count(title) == 1 and re.fullmatch(r"[^\d,][^,]*", title) for title in titles)
    if are_clear or not table.is_text and all(map(str.isdigit, titles)):  # noqa: RUF021
        return ",".join(titles)
    return ",".join(str(column + 1) for column in columns)


def _cure(table: Table, ends: Ends) -> Cure:
    titles = [repr(table.title(column)) for column in ends]
    source, target = titles if titles[0] != titles[1] else (f"column {column + 1}" for column in ends)
    return Cure(f"the edges run from {source} to {target}", columns=named(table, *ends))


def _given(table: Table, columns: str | None) -> Ends | None:
    if columns is None:
        return None
    header, positions = Row.of(table.titles), positions_in(columns)
    if table.is_text and positions:  # its later rows may be wider
        return positions
    ends = header.find(columns) or positions
    if ends is None or max(ends) >= len(table.titles):
        raise InputError(f"it has no columns {columns!r} (positions count from 1). It has {header.line[:200]!r}.")
    return ends


def _first_two(table: Table, options: ReadOptions, notes: list[str]) -> Ends:
    """With no header that names the ends, they must be safe to assume."""
    header, stored = Row.of(table.titles), Row.of(table.titles[: len(table.titles) - table.implied])
    if len(header.fields) < 2 and not table.is_text:
        raise InputError(f"it needs a source and a target column, and has only {header.line!r}.")
    if len(stored.fields) > 1 and not header.known_ends() and not any(map(EXTRA.fullmatch, stored.words[:2])):
        header = stored
    if header.filled and header.fields != list(map(str, range(len(header.fields)))):
        _refuse_header(table, header)
    body = table.body()
    if body and not options.split:
        are_names, has_blanks = table.look or (any(isinstance(cell, str) for cell in table.column(1)), False)
        if doubt := doubts.about_rows(body, are_names, has_blanks):
            if table.is_text:
                raise doubt
            notes.append(f"{doubt} {_NAME_THEM}")
        elif not header.filled:
            notes += doubts.remarks(body, are_names)
    return 0, 1


def _refuse_header(table: Table, header: Row) -> None:
    """The first two columns are safe only if the rest are weights, times and so on."""
    words, known = header.words, header.known_ends()
    if len(words) > 2:
        is_safe = not known and not any(map(EXTRA.fullmatch, words[:2]))
        is_safe &= all(map(EXTRA.fullmatch, filter(None, words[2:])))
    else:  # the other end can only be the other column
        is_safe = not known or not (any(column != side for column, side in known) or any(map(EXTRA.fullmatch, words)))
    if is_safe:
        return
    cause, likely = f"cannot tell the source and target among {header.line[:80]!r}.", _likely_ends(table)
    if len({side for _, side in known}) == 1:
        column, side = known[0]
        found, lacking = ("target", "source") if side else ("source", "target")
        cause = f"{header.fields[column]!r} is the {found}, but no column of {header.line[:80]!r} is the {lacking}."
        likely = likely[::-1] if likely and likely[1 - side] == column else likely
    raise Doubt(f"{cause} {_NAME_THEM}", *[_cure(table, likely)] if likely else [])


def _ids_in(table: Table, column: int) -> set[str]:
    """Those of its cells, or of their lists. There are none if one is a fraction."""
    items = (item for cell in table.column(column) for item in (cell if isinstance(cell, LISTS) else [cell]))
    ids = set(map(as_text, items)) - {""}
    return set() if any(re.fullmatch(r"-?\d*\.\d*[1-9]\d*", name) for name in ids) else ids


def _likely_ends(table: Table, besides: Ends | None = None) -> Ends | None:
    """Of the pairs of columns that share their values or their title, the one with the most values."""
    words = Row.of(table.titles).words[:_MOST_COMPARED]
    columns = [at for at, word in enumerate(words) if word and not EXTRA.fullmatch(word) and not TIME.search(word)]
    ids, scores = {at: _ids_in(table, at) for at in columns if at not in (besides or ())}, dict[Ends, int]()
    for one, other in combinations(filter(ids.get, ids), 2):
        shared = ids[one] & ids[other]
        are_twins = re.fullmatch(rf"{re.escape(words[one])}(1|duplicated0)?", words[other])
        if all(map(NUMBER.fullmatch, shared)) and 4 * len(shared) < max(len(ids[one]), len(ids[other])):
            shared = set()  # small numbers agree by chance
        if (shared or are_twins) and table.column(one) != table.column(other):
            scores[one, other] = len(ids[one] | ids[other])
    return max(scores, key=scores.__getitem__, default=None)


def _with_lists(table: Table) -> Ends | None:
    """A column of ids, and one whose cells list them."""
    listing = [at for at, values in enumerate(table.sample) if _is_listing(values)]
    single = [at for at in range(len(table.sample)) if at not in listing]
    if not listing or not single:
        return None
    words, by_title = Row.of(table.titles).words, id_column(table.titles)
    ids = [_ids_in(table, at) for at in range(len(table.sample))]
    pairs = [(source, target) for target in listing for source in single if ids[source] & ids[target]]

    def rank(pair: Ends) -> tuple[bool, int, bool]:
        return not _BACKWARD_TITLE.search(words[pair[1]]), len(ids[pair[0]] & ids[pair[1]]), pair[0] == by_title

    return max(pairs, key=rank, default=None)


def _remark_on_rivals(table: Table, ends: Ends, are_guessed: bool) -> list[str]:
    """Columns that are left out, and look like ends."""
    header, confirm = Row.of(table.titles), _cure(table, ends)
    others = [at for at in range(len(table.titles)) if at not in ends]
    nesting = [at for at in others if any(issubclass(kind, LISTS) for kind in set(map(type, table.column(at))))]
    is_unsure = not are_guessed and len(others) > 1 and len(header.known_ends()) != 2
    ids = _ids_in(table, ends[0]) | _ids_in(table, ends[1]) if nesting or is_unsure else set()
    for at in (at for at in nesting if not _BACKWARD_TITLE.search(header.words[at])):
        nested = [item for cell in table.column(at) if isinstance(cell, LISTS) for item in cell]
        if any(isinstance(item, dict) and table.title(ends[0]) in item for item in nested):
            return [Note(f"the rows that are nested in {table.title(at)!r} were left out.", confirm)]
        if ids.intersection(item for item in nested if isinstance(item, str) or are_guessed and isinstance(item, int)):  # noqa: RUF021
            return [Note(f"{table.title(at)!r} lists ids, and was left out.", confirm, _cure(table, (ends[0], at)))]
    if are_guessed and table.implied:
        cures = [_cure(table, likely[::-1])] if (likely := _likely_ends(table)) and likely != ends else []
        implied = ", ".join(map(repr, table.titles[-table.implied :]))
        return [Note(f"an end may be in the index or in the names of the folders ({implied}).", *cures, confirm)]
    rival = _likely_ends(table, ends) if is_unsure else None
    if rival and len(_ids_in(table, rival[0]) | _ids_in(table, rival[1])) > len(ids):
        return [Note("two columns that were left out look like ends, and have more ids.", _cure(table, rival), confirm)]
    return []


def _find_lists(table: Table, plan: Plan, options: ReadOptions) -> None:
    """Where both ends are lists, they are what JSON makes of tuples."""
    source, target = (_is_listing(table.column(end)) for end in plan.ends)
    plan.has_tuples = not options.split and ((source and target) or any(isinstance(v, list) for v in table.declared))
    if options.split:
        source, target = (any(_lists_ids(cell, options.split) for cell in table.column(end)) for end in plan.ends)
        plan.lists = source, target or not source
    elif not plan.has_tuples:
        plan.lists = source, target
    elif not table.declared and len({len(cell) for cell in table.column(plan.ends[1]) if isinstance(cell, list)}) > 1:
        plan.notes += [] if options.names else [Note("each list was read as one id.", Cure("they list ids", split=","))]


def _is_listing(cells: list[object]) -> bool:
    """An object lists its keys, unless all have the same, as records do."""
    keys = {frozenset(cell or ()) for cell in cells if cell is None or isinstance(cell, dict)}
    return len(keys) > 1 or any(isinstance(cell, LISTS) and not isinstance(cell, dict) for cell in cells)


def _lists_ids(cell: Hashable, separator: str) -> bool:
    return isinstance(cell, LISTS) or (isinstance(cell, str) and separator in cell)


def _find_ways(table: Table, plan: Plan, options: ReadOptions) -> None:
    titles = {at: word for at, word in enumerate(Row.of(table.titles).words) if at not in plan.ends}

    def words(column: int) -> set[str]:
        return set(map(direction.word_of, islice(dict.fromkeys(map(str, table.column(column))), _MOST_WORDS)))

    def ways(columns: list[int]) -> dict[int, direction.Meaning]:
        seen = set[str]().union(*map(words, columns))
        return dict(zip(columns, direction.meanings([titles[at] for at in columns], seen), strict=True))

    if options.ways is not None:
        columns = [_column_called(table, name.strip()) for name in options.ways.split(",")]
        if not set(columns) <= set(titles) or len(set(columns)) < len(columns):
            raise UsageError(f"--ways must name columns other than the ends, among {','.join(table.titles)[:200]!r}.")
        plan.ways = ways(columns)
    elif not options.sets_direction:
        for column, title in titles.items():
            if meaning := direction.plain_meaning(title, words(column)):
                plan.ways = {column: meaning}
                return
        plan.possible_ways = ways(columns) if (columns := direction.suspects(titles, words)) else {}


def _column_called(table: Table, name: str) -> int:
    for fold in (str, str.lower):
        if fold(name) in (titles := list(map(fold, table.titles))):
            return titles.index(fold(name))
    return int(name) - 1 if re.fullmatch("[0-9]{1,6}", name) else -1
