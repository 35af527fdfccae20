"""Tells a file's format from its first bytes."""

import io
import zipfile
from typing import NamedTuple

from outlast._data.formats.cells import Book
from outlast._data.formats.source import FilePath, file_name, opener
from outlast._data.formats.text import read_text

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class OpenedFile(NamedTuple):
    """Stands for a path that several readers look at. A pipe can be read only once."""

    name: str
    book: Book

    def __fspath__(self) -> str:
        return self.name


def opened(path: FilePath, encoding: str | None) -> OpenedFile:
    return OpenedFile(file_name(path), read_book(path, encoding))


def read_book(path: FilePath, encoding: str | None) -> Book:
    if isinstance(path, OpenedFile):
        return path.book
    reopen = opener(path)
    with reopen() as stream:
        start = stream.read(4)
        data = start + stream.read() if start in (_ZIP, _COMPOUND_FILE) else None
    if data is None:
        return read_text(reopen, encoding)
    from outlast._data.formats import ods, xls, xlsx  # text needs no parser of XML

    kind = "XLS" if start == _COMPOUND_FILE else "ODS" if _is_open_document(data) else "XLSX"
    reader, package = {
        "XLSX": (xlsx.read_grids, "openpyxl"),
        "XLS": (xls.read_grids, "xlrd"),
        "ODS": (ods.read_grids, "python-calamine"),
    }[kind]
    try:
        return Book(reader(data), [], is_xlsx=kind == "XLSX")
    except ImportError:
        raise ValueError(
            f"reading {kind} needs the xlsx extra: pip install {package}, or save the table as CSV"
        ) from None
    except Exception as error:  # a damaged file fails in many ways
        raise ValueError(
            f"this is not a readable {kind} file ({error!r}); if it is damaged or has a password, "
            "open it and save a plain copy"
        ) from None


def _is_open_document(data: bytes) -> bool:
    try:
        return "content.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except Exception:  # the reader will say what is wrong
        return b"opendocument" in data[:200]
