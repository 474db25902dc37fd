"""A public collection, in which a graph's address follows from its name."""

import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from urllib.parse import quote

from sccbench.errors import UsageError


@dataclass(frozen=True)
class Collection:
    """In an address, `{name}` is the name, and `{first}` and `{last}` are its parts around a slash."""

    url: str
    mirrors: list[str] = field(default_factory=list)
    exceptions: dict[str, str] = field(default_factory=dict)  # the address to try first for names that match a glob
    files: dict[str, str] = field(default_factory=dict)  # the name in the address, by the name on its page
    spellings: list[str] = field(default_factory=list)  # names with capitals, which may then be typed in any case
    if_refused: str = ""  # where else its files are, for when its host answers 403
    index: str = ""  # where people look names up
    example: str = ""
    hides_direction: bool = False  # its files do not say whether a graph is directed
    description: str = ""
    citation: str = ""

    def addresses(self, name: str) -> list[str]:
        parts = name.split("/")
        if len(parts) > 2 or not all(re.fullmatch(r"\w[\w .,+=()\[\]-]*", part) for part in parts):
            example = f", as in {self.example}" if self.example else ""
            raise UsageError(
                f"{name!r} is not a name in a collection: it must be letters, digits and simple signs, "
                f"with at most one slash{example}."
            )
        known = {own.lower(): own for own in (*self.spellings, *self.files.values())}
        known |= {page.lower(): own for page, own in self.files.items()}
        name = known.get(name.lower(), name)
        special = [pattern for glob, pattern in self.exceptions.items() if fnmatchcase(name, glob)]
        places = [_filled(pattern, name) for pattern in (*special, self.url, *self.mirrors)]
        if self.spellings and name.lower() not in known:  # all that they leave out is in lower case, as far as is known
            places += [_filled(pattern, name.lower()) for pattern in (*special, self.url, *self.mirrors)]
        return list(dict.fromkeys(places))

    def serves(self, url: str) -> bool:
        return url.startswith(self.url.partition("{")[0])


def _filled(pattern: str, name: str) -> str:
    if pattern.lower().startswith(("http://", "https://")):
        name = quote(name)
    first, last = name.split("/")[0], name.split("/")[-1]
    return pattern.replace("{name}", name).replace("{first}", first).replace("{last}", last)
