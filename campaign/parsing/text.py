"""This module turns the bytes of a file into text, whatever editor saved them."""

import codecs
import re
from pathlib import Path

from campaign.terminal.console import warn
from campaign.terminal.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_STARTS = (b"percgeom checkpoint\n", b"\x89HDF")
_STRAY_BYTE = "[\udc80-\udcff]"
# Word processors put these in place of the characters that were typed.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | dict.fromkeys("\ufeff\u200b", "")
    | {"\u2212": "-", "\u3000": " "}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width ASCII
)
# These come along when text is copied from a web page or a terminal.
_FENCES_AND_COLOURS = re.compile(r"^```\w*$|\x1b\[[0-9;]*m", re.MULTILINE)


def read_bytes(path: Path, limit: int = -1) -> bytes:
    """Return up to `limit` bytes of a file, or raise InputError with the cause."""
    try:
        with path.open("rb") as file:
            return file.read(limit)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def is_checkpoint(path: Path) -> bool:
    """Return whether a file is meant as a checkpoint. Its ending counts too, since damage may have
    taken its header."""
    if path.suffix in (".h5", ".hdf5"):
        return True
    return path.is_file() and read_bytes(path, 20).startswith(_BINARY_STARTS)


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text with Unix line ends, and plain ASCII in place of its lookalikes."""
    data = read_bytes(path, max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes // 1024} KiB")
    try:
        text = _decoded(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not valid {error.encoding} text") from error
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    lines = re.sub(r"\r*\n|\r", "\n", text).rstrip("\x1a")
    lines = _FENCES_AND_COLOURS.sub("", lines)
    return _without_stray_bytes(path, lines).translate(_LOOKALIKES)


def _decoded(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, which are told apart by a byte-order mark or
    by their zeros."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) > len(data) // 4:
            return data.decode(encoding)
    return data.decode("utf-8", errors="surrogateescape")


def _without_stray_bytes(path: Path, text: str) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252.

    All that has a meaning to us is ASCII, so a wrong guess can only garble a name.
    """
    if stray := re.search(rf"^[^#\n]*{_STRAY_BYTE}", text, re.MULTILINE):
        line = text.count("\n", 0, stray.start()) + 1
        warn(f"{path}, line {line} is not UTF-8, and is read as Windows-1252")
    return re.sub(
        _STRAY_BYTE,
        lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        text,
    )
