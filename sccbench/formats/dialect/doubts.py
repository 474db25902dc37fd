"""Edge lists whose first two columns may well not be the edges."""

from sccbench.formats.dialect.rows import EXTRA, NUMBER, Row


def about_row_numbers(header: Row, body: list[Row]) -> str | None:
    """R writes each row's number before its fields, and no name above it."""
    counted = all(row.fields[0] == str(number) for number, row in enumerate(body, 1))
    if counted and header.filled > 1 and all(row.filled == len(header.fields) + 1 for row in body):
        return "rows have one field more than the header, perhaps a row number. Pass --columns 2,3 or --columns 1,2."
    return None


def about_unnamed_columns(header: Row | None, body: list[Row], named: bool, delimiter: str) -> str | None:
    widths = {len(row.fields) for row in body}
    if header and len(header.fields) > 2 and header.filled > 1 and widths == {len(header.fields)}:
        words = header.words
        if any(map(EXTRA.fullmatch, words[:2])) or not all(map(EXTRA.fullmatch, filter(None, words[2:]))):
            return f"cannot tell the source and target among {header.line[:80]!r}. Name them with --columns."
    if named and min(widths) > 2 and len({row.fields[1] for row in body}) == 1 < len(body):
        return (
            f"every second field is {body[0].fields[1]!r}. Pass --columns 1,3, or if that is the target, --columns 1,2."
        )
    if named and delimiter == " " and any(len(row.fields) > 2 and row.fields[2][:1].isalpha() for row in body):
        return "lines have more than two words, so names may hold spaces. Quote them, or pass --columns, as 1,2 or 1,3."
    square = min(widths) >= len(body) > 4 and all(NUMBER.fullmatch(name) for row in body for name in row.fields)
    if square or (len(widths) > 2 and _all_digits(body)):
        return "it looks like adjacency lists or a dense matrix. If it has one edge a line, pass --columns 1,2."
    return None


def remark_on_widths(body: list[Row]) -> list[str]:
    if len({row.filled for row in body}) > 1 and _all_digits(body):
        return ["lines differ in length, and only two fields of each are read; adjacency lists are not supported."]
    return []


def _all_digits(body: list[Row]) -> bool:
    return all(name.isdigit() for row in body for name in row.fields if name)
