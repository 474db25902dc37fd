"""Which edges go both ways: an edge's own mark decides, else the file's, else the format's default with a warning."""

from collections.abc import Callable, Container, Iterable

from sccbench.errors import InputError

ONE_WAY, BOTH_WAYS, UNMARKED = range(3)
WORDS = {"directed": ONE_WAY, "undirected": BOTH_WAYS, "mutual": BOTH_WAYS, "": UNMARKED}
IS_DIRECTED = {"true": ONE_WAY, "1": ONE_WAY, "yes": ONE_WAY, "false": BOTH_WAYS, "0": BOTH_WAYS, "no": BOTH_WAYS}
_TAKE_ALIKE = " Pass --directed or --undirected to take all edges alike."
_TITLES = ("type", "edgetype", "direction", "directed", "isdirected")


def may_hold_marks(title: str) -> bool:
    return "".join(filter(str.isalpha, title.lower())) in _TITLES


def vocabulary_of(title: str, sample: Iterable[object]) -> dict[str, int] | None:
    """What a column's values mean, if they give each edge's direction, as the `Type` of Gephi's tables does."""
    words = {_word(value) for value in sample} - {""}
    is_question = may_hold_marks(title) and title.lower().endswith("directed")
    vocabulary = WORDS | IS_DIRECTED if is_question else WORDS
    return vocabulary if words and words <= set(vocabulary) else None


def column_of_marks(
    titles: list[str], ends: Container[int], sample: Callable[[int], Iterable[object]], any_title: bool = False
) -> tuple[int | None, dict[str, int] | None]:
    """The column that gives each edge's direction, and what its words mean. `sample` gives a column's first values."""
    for column, title in enumerate(titles):
        is_candidate = column not in ends and (any_title or may_hold_marks(title))
        if is_candidate and (vocabulary := vocabulary_of(title, sample(column))):
            return column, vocabulary
    return None, None


def marks_of(values: list[object], vocabulary: dict[str, int]) -> Iterable[int]:
    meanings = {value: mark_of(value, vocabulary) for value in set(values)}
    return map(meanings.__getitem__, values)


def mark_of(value: object, vocabulary: dict[str, int], cure: str = _TAKE_ALIKE) -> int:
    if (mark := vocabulary.get(_word(value))) is None:
        raise InputError(f"a direction is {value!r}, which is none of {', '.join(filter(None, vocabulary))}.{cure}")
    return mark


def _word(value: object) -> str:
    return "" if value is None else str(value).strip().lower()


def undeclared(attribute: str) -> str:
    """The warning of a format whose edges go both ways by default."""
    return (
        f"it has no `{attribute}`, so its unmarked edges were taken both ways, and each makes a cycle. "
        "Pass --directed if they run from source to target, or else --undirected."
    )
