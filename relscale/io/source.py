"""Opening a file: its size, its gzip wrapper, and the errors of the libraries that parse it."""

import gzip
import io
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, TypeAlias

from relscale.core.errors import InputError
from relscale.io.limits import check_file_size, check_unpacked_size

File: TypeAlias = "str | os.PathLike[str] | IO[bytes]"

_CHUNK = 2**22


@dataclass(frozen=True)
class Source:
    stream: IO[bytes]
    """Seekable, and already unpacked."""
    suffix: str
    """In lower case, without the dot or `.gz`."""

    def rewound(self) -> IO[bytes]:
        self.stream.seek(0)
        return self.stream

    def head(self, size: int) -> bytes:
        return self.rewound().read(size)

    @property
    def size(self) -> int:
        return self.stream.seek(0, os.SEEK_END)


def is_path(file: object) -> bool:
    return isinstance(file, str | os.PathLike)


@contextmanager
def opened(file: File) -> Iterator[Source]:
    """A path, or a binary file object whose `name` gives the format."""
    with ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            name, stream = os.fspath(file), stack.enter_context(_open_path(file))
        elif hasattr(file, "read") and not isinstance(file, io.TextIOBase):
            name, stream = str(getattr(file, "name", "")), file
        else:
            raise InputError(f"Expected a path or a binary file, not {type(file).__name__}.")
        if not stream.seekable():
            stream = _spool(stream, stack)
        suffix = PurePath(name.lower().removesuffix(".gz")).suffix.removeprefix(".")
        source = Source(stream, suffix)
        check_file_size(source.size)
        if source.head(2) == b"\x1f\x8b":
            with parsing("gzip"):
                source = Source(_spool(gzip.GzipFile(fileobj=source.rewound()), stack), suffix)
        if source.size == 0:
            raise InputError("The file is empty.")
        yield source


@contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at a damaged file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in a parser written in Rust is not an `Exception`.
    except BaseException as error:
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(f"This is not a readable {format_name} file ({cause!r}).") from error


def open_archive(source: Source) -> zipfile.ZipFile:
    """`zipfile` never unpacks more than the sizes that the archive declares."""
    archive = zipfile.ZipFile(source.rewound())
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    return archive


def _open_path(path: "str | os.PathLike[str]") -> IO[bytes]:
    try:
        return Path(path).expanduser().open("rb")
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot open {os.fspath(path)!r}: {cause}.") from error


def _spool(stream: "IO[bytes] | gzip.GzipFile", stack: ExitStack) -> IO[bytes]:
    """To disk, so that a small archive with huge contents never fills the memory."""
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while chunk := stream.read(_CHUNK):
        check_unpacked_size(copy.tell() + len(chunk))
        copy.write(chunk)
    return copy
