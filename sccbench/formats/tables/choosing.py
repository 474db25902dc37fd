"""The one place that decides which columns of a table hold its ends, and which its edges' direction."""

import re
from collections.abc import Hashable
from functools import cache
from itertools import chain, combinations, islice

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
    reading, notes = Reading(table.label, is_of_a_table=True, may_hide_missing=True), list[str]()
    stored = len(table.titles) - table.implied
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
    uses_folders = table.is_text and table.implied and max(used) >= stored
    plan.is_plain = not (any(plan.lists) or options.allow_empty or uses_folders)
    used = used[: 2 if plan.unless_listed else None]
    reading.ends, reading.ways = " → ".join(map(table.title, ends)), ", ".join(map(table.title, used[2:]))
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
    if header.filled and header.fields != list(map(str, range(len(header.fields)))) and not _is_safe(header):
        raise _about_header(table, header)
    body = table.body()
    if body and (not options.split or max(row.filled for row in body) > 2):
        are_names, has_blanks = table.look or (any(isinstance(cell, str) for cell in table.column(1)), False)
        if doubt := doubts.about_rows(body, are_names, has_blanks):
            if table.is_text:
                raise doubt
            notes.append(f"{doubt} {_NAME_THEM}")
        elif not header.filled:
            notes += doubts.remarks(body, are_names)
    return 0, 1


def _is_safe(header: Row) -> bool:
    """Whether the first two columns may be taken for the ends, as the rest are weights, times and so on."""
    words, known = header.words, header.known_ends()
    if len(words) > 2:
        are_extras = [bool(EXTRA.fullmatch(word)) for word in words[:2] + list(filter(None, words[2:]))]
        return not known and not any(are_extras[:2]) and all(are_extras[2:])
    return not known or not (any(column != side for column, side in known) or any(map(EXTRA.fullmatch, words)))


def _about_header(table: Table, header: Row) -> Doubt:
    known = header.known_ends()
    cause, likely = f"cannot tell the source and target among {header.line[:80]!r}.", _likely_ends(table)
    if len({side for _, side in known}) == 1:
        column, side = known[0]
        found, lacking = ("target", "source") if side else ("source", "target")
        cause = f"{header.fields[column]!r} is the {found}, but no column of {header.line[:80]!r} is the {lacking}."
        likely = likely[::-1] if likely and likely[1 - side] == column else likely
    return Doubt(f"{cause} {_NAME_THEM}", *[_cure(table, likely)] if likely else [])


def _ids_in(table: Table, column: int) -> set[str]:
    """Those of its cells, or of their lists. There are none if one is a fraction."""
    items = (item for cell in table.column(column) for item in (cell if isinstance(cell, LISTS) else [cell]))
    ids = set(map(as_text, items)) - {""}
    return set() if any(re.fullmatch(r"-?\d*\.\d*[1-9]\d*", name) for name in ids) else ids


def _likely_ends(table: Table, besides: Ends | None = None) -> Ends | None:
    """Of the pairs of columns that share values: one whose titles mirror each other, and then the most values."""
    header, scores = Row.of(table.titles), dict[Ends, tuple[bool, int]]()
    words = enumerate(header.words[:_MOST_COMPARED])
    ids = {at: _ids_in(table, at) for at, word in words if word and not EXTRA.fullmatch(word) and not TIME.search(word)}
    for one, other in combinations((at for at in ids if ids[at] - {"0", "1", "-1"} and at not in (besides or ())), 2):
        shared, parts = ids[one] & ids[other], [header.parts(one), header.parts(other)]
        if all(map(NUMBER.fullmatch, shared)) and 4 * len(shared) < max(len(ids[one]), len(ids[other])):
            shared = set()  # small numbers agree by chance
        differing = [list(pair) for pair in zip(*parts, strict=False) if pair[0] != pair[1]]
        are_mirrored = len(differing) == 1 < len(parts[0]) == len(parts[1])
        are_twins = bool(re.fullmatch(rf"{re.escape(header.words[one])}(1|duplicated0)?", header.words[other]))
        are_ends = are_twins or (are_mirrored and Row.of(differing[0]).ends())
        if (shared or are_ends) and table.column(one) != table.column(other):
            scores[one, other] = are_twins or are_mirrored, len(ids[one] | ids[other])
    return max(scores, key=scores.__getitem__, default=None)


def _with_lists(table: Table) -> Ends | None:
    """A column of ids, and one whose cells list them; unless the first two columns will do."""
    listing = [at for at, values in enumerate(table.sample) if _is_listing(values)]
    if not listing or (min(listing) > 1 and _is_safe(Row.of(table.titles))):
        return None
    ids, by_title = [_ids_in(table, at) for at in range(len(table.sample))], id_column(table.titles)
    is_backward = [bool(_BACKWARD_TITLE.search(word)) for word in Row.of(table.titles).words]
    if min(listing) > 1 and ids[0] & ids[1] and by_title not in (0, 1):
        return None
    pairs = [(at, own) for own in listing for at in range(len(ids)) if at not in listing and ids[at] & ids[own]]
    best = max(pairs, key=lambda p: (not is_backward[p[1]], len(ids[p[0]] & ids[p[1]]), p[0] == by_title), default=None)
    return best[::-1] if best and is_backward[best[1]] else best


def _remark_on_rivals(table: Table, ends: Ends, are_guessed: bool) -> list[str]:
    """Columns that are left out, and look like ends."""
    header, confirm = Row.of(table.titles), _cure(table, ends)
    words, ids = header.words, cache(lambda pair: _ids_in(table, pair[0]) | _ids_in(table, pair[1]))
    own, others = tuple(header.words[end] for end in ends if end < len(words)), set(range(len(words))) - set(ends)
    for at in sorted(others):
        nested = list(chain.from_iterable(cell for cell in table.column(at) if isinstance(cell, LISTS)))
        if any(isinstance(item, dict) and table.title(ends[0]) in item for item in nested):
            return [Note(f"the rows that are nested in {table.title(at)!r} were left out.", confirm)]
        listed = {as_text(item) for item in nested if isinstance(item, str) or are_guessed}
        is_further = words[at] and words[at].rstrip("0123456789") in own  # as `target2`
        if is_further or (listed and listed & ids(ends) and not _BACKWARD_TITLE.search(words[at])):
            return [Note(f"{table.title(at)!r} looks like further ends, and was left out.", confirm)]
    if are_guessed and table.implied and not _ids_in(table, ends[0]) & _ids_in(table, ends[1]):
        cures = [_cure(table, likely[::-1])] if (likely := _likely_ends(table)) and likely != ends else []
        implied = ", ".join(map(repr, table.titles[-table.implied :]))
        return [Note(f"an end may be in the index or in the names of the folders ({implied}).", *cures, confirm)]
    may_be_times = own == ("start", "end")
    is_unsure = len(header.known_ends()) != 2 or any(words[at].startswith(own) and "acc" in words[at] for at in others)
    rival = _likely_ends(table, ends) if not are_guessed and len(others) > 1 and (is_unsure or may_be_times) else None
    if rival and (may_be_times or len(ids(rival)) > len(ids(ends))):
        return [Note("two columns that were left out look like ends.", _cure(table, rival), confirm)]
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
        return dict(zip(columns, direction.meanings([titles[at] for at in columns], words(columns[0])), strict=True))

    if options.ways is not None:
        columns = [_column_called(table, name.strip()) for name in options.ways.split(",")]
        if not set(columns) <= set(titles) or len(set(columns)) < len(columns):
            raise UsageError(f"--ways must name columns other than the ends, among {','.join(table.titles)[:200]!r}.")
        plan.ways = ways(columns)
    elif not options.sets_direction:
        meanings = ((at, direction.plain_meaning(title, words(at))) for at, title in titles.items())
        plan.ways = next(({at: meaning} for at, meaning in meanings if meaning), {})
        if not plan.ways and (columns := direction.suspects(titles, words)):
            cause = f"{table.title(columns[-1])!r} looks like a direction, and was left out."
            as_listed = Cure("each edge runs only as it is listed", directed=True)
            try:
                marks = {meaning(word) for at, meaning in ways(columns).items() for word in words(at)}
            except InputError:
                plan.notes.append(Note(f"{cause} For --ways, it must say forward, backward or both.", as_listed))
                return
            note = Note(cause, Cure("it says which ways an edge runs", ways=named(table, *columns)), as_listed)
            if len(columns) == 1 and marks.isdisjoint((direction.NO_WAY, direction.BACKWARD)):
                plan.ways, plan.unless_listed = {at: direction.lenient(own) for at, own in ways(columns).items()}, note
            else:
                plan.notes.append(note)


def _column_called(table: Table, name: str) -> int:
    for fold in (str, str.lower):
        if fold(name) in (titles := list(map(fold, table.titles))):
            return titles.index(fold(name))
    return int(name) - 1 if re.fullmatch("[0-9]{1,6}", name) else -1
