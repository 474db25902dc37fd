"""All of a file as one string, for formats that have no lines."""

from sccbench.errors import InputError
from sccbench.formats.streams.stream import BLOCK_BYTES, Stream
from sccbench.formats.text.blocks import detect_encoding
from sccbench.formats.text.numbering import as_windows_1252


def whole_text(stream: Stream, encoding: str | None, notes: list[str]) -> str:
    data = bytearray()
    while block := stream.read(BLOCK_BYTES):
        data += block
    encoding = encoding or detect_encoding(bytes(data[:4096]))
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff").removesuffix("\x1a")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{stream.name} is not valid {encoding}; name its --encoding.") from error
    notes.append("it is not UTF-8, and was read as Windows-1252. If names look wrong, pass --encoding.")
    return as_windows_1252(bytes(data))
