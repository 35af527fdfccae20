import io
import os
import stat
import sys

import pytest

from outlast._lib.atomic import atomic_write

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


def write(path, content=b"new", error=None):
    with atomic_write(path) as stream:
        stream.write(content)
        if error:
            raise error


def test_the_old_content_stays_until_the_block_ends(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with atomic_write(path) as stream, io.TextIOWrapper(stream, "utf-8") as text:
        text.write("new")
        text.flush()
        assert path.read_text() == "old"
    assert path.read_text() == "new"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_a_failure_leaves_nothing_behind(tmp_path, error):
    (tmp_path / "old").write_text("old")
    for name in ("old", "absent"):
        with pytest.raises(error):
            write(tmp_path / name, error=error)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "old"}


def test_errors_name_the_target(tmp_path):
    for path in (tmp_path / "no folder" / "out.csv", tmp_path):
        with pytest.raises(OSError, match="Errno") as caught:
            write(path)
        assert caught.value.filename == str(path)
    assert not list(tmp_path.iterdir())


def test_the_null_device_is_written_directly():
    write(os.devnull)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")
def test_a_file_that_is_open_elsewhere_stays_as_it_was(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with open(path), pytest.raises(PermissionError) as caught:
        write(path)
    assert caught.value.filename == str(path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


@posix_only
def test_permissions_are_those_of_a_plain_write(tmp_path):
    plain, new, old = tmp_path / "plain", tmp_path / "new", tmp_path / "old"
    plain.touch()
    old.touch(0o640)
    write(new)
    write(old)
    assert new.stat().st_mode == plain.stat().st_mode
    assert stat.S_IMODE(old.stat().st_mode) == 0o640


@posix_only
def test_a_link_is_followed(tmp_path):
    link = tmp_path / "link"
    link.symlink_to("real")
    for content in (b"first", b"second"):
        write(link, content)
        assert link.is_symlink()
        assert (tmp_path / "real").read_bytes() == content


@posix_only
def test_pipes_and_descriptors_are_written_directly(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(pipe)
        assert reader.read() == b"new"
    assert pipe.is_fifo()
    with open(tmp_path / "log", "ab", buffering=0) as log:
        log.write(b"before ")
        write(f"/dev/fd/{log.fileno()}")
        log.write(b" after")
    assert (tmp_path / "log").read_bytes() == b"before new after"
