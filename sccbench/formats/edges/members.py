"""Choosing the graph among a file's sheets, networks or graphs."""

from sccbench.errors import InputError

_MOST_LISTED = 8


def chosen(name: str, kind: str, titles: list[str], wanted: str | None) -> int:
    """The place of the one that `--member` gives by title or by number, or of the only one."""
    listed = ", ".join(f"{place} {title!r}" for place, title in enumerate(titles[:_MOST_LISTED], 1))
    listed += ", ..." * (len(titles) > _MOST_LISTED)
    if wanted is None:
        if len(titles) > 1:
            raise InputError(f"{name} holds several {kind}s ({listed}); give one's name or number with --member.")
        return 0
    for spellings in (titles, [title.lower() for title in titles], [str(i + 1) for i in range(len(titles))]):
        for spelling in (wanted, wanted.lower()):
            if spelling in spellings:
                return spellings.index(spelling)
    raise InputError(f"{name} holds no {kind} {wanted!r}. It has: {listed}.")
