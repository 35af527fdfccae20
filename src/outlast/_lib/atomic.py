"""Writes a file so that readers see the old content or the new, and never a part."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterator
from typing import BinaryIO

_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends without an exception.

    A symbolic link is followed, and an existing file keeps its permissions. A device, a pipe or
    an open descriptor such as /dev/stdout cannot be replaced, so it is written directly.
    """
    name = os.fspath(path)
    try:
        old = os.stat(name)
    except FileNotFoundError:
        old = None
    if not os.path.basename(name) or (old and stat.S_ISDIR(old.st_mode)):
        code = errno.EISDIR if name else errno.ENOENT
        raise OSError(code, os.strerror(code), name)
    if old and (not stat.S_ISREG(old.st_mode) or _is_descriptor(name)):
        with open(name, "ab") as stream:  # appending spares what a shell's >> has put there
            yield stream
        return
    if old and not os.access(name, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)

    target = os.path.realpath(name)
    folder, base = os.path.split(target)
    temporary = os.path.join(folder, f".{base[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        # The umask trims the mode of a new file; an old one is never more open than it was.
        descriptor = os.open(temporary, _NEW_FILE, 0o600 if old else 0o666)
        try:
            # The descriptor outlives the stream, which a text wrapper may close.
            with open(descriptor, "wb", closefd=False) as stream:
                yield stream
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
        if old:
            _inherit(old, temporary)
        os.replace(temporary, target)
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.filename == temporary:
            raise OSError(error.errno, error.strerror, name) from None
        raise


def _is_descriptor(name: str) -> bool:
    """Whether the name, or a link on the way to its file, stands for an open descriptor."""
    while True:
        folder = os.path.realpath(os.path.dirname(name))
        if os.path.basename(folder) == "fd" and folder.startswith(("/dev/", "/proc/")):
            return True
        if not os.path.islink(name):
            return False
        name = os.path.join(folder, os.readlink(name))


def _inherit(old: os.stat_result, path: str) -> None:
    """As far as the user's rights and the file system allow."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(path, owner, group)
    with contextlib.suppress(OSError):
        os.chmod(path, stat.S_IMODE(old.st_mode) & 0o777)
