"""A file's bytes and text, which can be read again from the start without being held."""

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeAlias

from outlast._lib import arguments as check

FilePath: TypeAlias = "str | os.PathLike[str]"
Opener: TypeAlias = Callable[[], BinaryIO]

_BOMS = {  # UTF-32 first, since its little-endian mark starts with that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_BLOCK = 1 << 18


def file_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        return "the frame"
    return "standard input" if path == "-" else os.fspath(path)


def opener(path: FilePath) -> Opener:
    """`-` is standard input. That and a pipe can be read only once, so their bytes are kept."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(check.refusal("path", "a file's path, or - for standard input", path))
    if path == "-":
        return partial(io.BytesIO, sys.stdin.buffer.read())
    if Path(path).is_file() and not os.fspath(path).startswith("/dev/"):
        return lambda: Path(path).open("rb")
    if Path(path).is_char_device() and not os.fspath(path).startswith(("/dev/std", "/dev/fd")):
        raise ValueError("this is a device, not a file; give - for standard input")
    return partial(io.BytesIO, Path(path).read_bytes())


def _stripped(text: str) -> str:
    """Joined files have byte-order marks inside, and old programs pad the end."""
    return text.replace("\ufeff", "").rstrip("\x1a\0")


class Text:
    """The content of a text file. `notes` says what was assumed about its encoding."""

    def __init__(self, reopen: Opener, encoding: str | None) -> None:
        self._reopen, self._errors = reopen, "strict"
        self.notes: list[str] = []
        with reopen() as stream:
            start = stream.read(400)
        detected = next((name for name, marks in _BOMS.items() if start.startswith(marks)), None)
        if not detected and start.count(0) > len(start) / 4:
            detected = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        self.encoding = encoding or detected or "utf-8"
        try:
            is_ascii = self._scan()
        except LookupError:
            raise ValueError(f"encoding must be a name such as cp1251, got {encoding!r}") from None
        except UnicodeError:
            if encoding or detected:
                raise ValueError(f"the file is not valid {self.encoding} text") from None
            self._fall_back()
            is_ascii = self._scan()
        is_bare_utf8 = self.encoding == "utf-8" and not start.startswith(codecs.BOM_UTF8)
        # The program that saved such a file would misread UTF-8 without a byte-order mark.
        self.needs_bom = not is_ascii and not is_bare_utf8

    def chunks(self, size: int | None) -> Iterator[tuple[str, bool]]:
        """The text in pieces of about that size, or whole; and whether each is the last.

        The last is never the short one, so that what follows a sheet is seen beside its rows.
        """
        with self._open() as text:
            chunk = text.read(size)
            while size and len(ahead := text.read(size)) == size:
                yield _stripped(chunk), False
                chunk = ahead
            yield _stripped(chunk + ahead if size else chunk), True

    def _open(self) -> io.TextIOWrapper:
        "".encode(self.encoding)  # refuses an unknown name before a file is open
        return io.TextIOWrapper(self._reopen(), self.encoding, self._errors, newline="")

    def _scan(self) -> bool:
        """Whether all is ASCII. Anything that is not text is refused before a row is used."""
        is_ascii, is_padding = True, False
        with self._open() as text:
            for block in iter(partial(text.read, _BLOCK), ""):
                content = block.rstrip("\x1a\0")
                if "\0" in content or (is_padding and content):
                    raise ValueError(
                        "the file holds NUL bytes, so it is not text; save it as CSV or XLSX"
                    )
                is_padding = block.endswith("\0")
                is_ascii = is_ascii and content.lstrip("\ufeff").isascii()
        return is_ascii

    def _fall_back(self) -> None:
        valid = stray = 0
        with self._reopen() as stream:
            for block in iter(partial(stream.read, _BLOCK), b""):
                mended = block.decode("utf-8", "ignore")
                valid += len(mended) - len(mended.encode("ascii", "ignore"))
                stray += len(block) - len(mended.encode())
        self._errors = "backslashreplace"
        if valid > stray:
            note = "the file has stray bytes that are not UTF-8; they are shown like \\xe9"
        else:
            self.encoding = "cp1252"
            note = "the file is not UTF-8 and was read as cp1252; if text looks wrong, give "
            note += "encoding (--encoding)"
        self.notes.append(note)
