"""The one place where bytes are read and decoded, and the one where files are replaced."""

import codecs
import contextlib
import io
import os
import re
import shutil
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path

from arraysmith.base.errors import Cancelled, InputError
from arraysmith.base.limits import MAX_FILE_BYTES

ZIP_SIGNATURE = b"PK\x03\x04"
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Which of every four bytes are zero, in Latin text that is in a wide encoding.
_BY_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_MOST_UNPACKED_BYTES = 2 * MAX_FILE_BYTES


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name in front of the errors raised inside."""
    try:
        yield
    except InputError as error:
        cause = error.message if error.field in (None, "element_file") else str(error)
        separator = "," if cause.startswith(("line ", "column ")) else ":"
        error.message = f"{path}{separator} {cause}"
        error.field = None
        error.args = (error.message,)
        raise


def read_bytes(path: Path) -> bytes:
    """The content of a file, which must be neither empty nor over the size limit."""
    try:
        size = path.stat().st_size
        if size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                data = file.read(size + 1 if size else MAX_FILE_BYTES + 1)  # Pipes report no size.
            size = len(data)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', None) or error})") from None
    if size > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    if not size:
        raise InputError("is empty")
    return data


def decode(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """The text in a file's bytes, with \\n at the ends of its lines.

    A byte-order mark overrules `encoding`. A legacy code page cannot be told from the bytes, so it earns a note.
    """
    chosen = _marked_encoding(data) or encoding or _unmarked_encoding(data)
    if chosen == "utf-8" and b"\0" in data[:100_000].rstrip(b"\0"):
        raise InputError("is not a text file, or is damaged")
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"{chosen!r} is not the name of an encoding") from None
    except UnicodeError as error:
        if encoding or not chosen.startswith("utf-8"):
            raise InputError(f"is not valid {chosen} text (at byte {getattr(error, 'start', 0) + 1})") from None
        text, note = _salvaged(data, may_be_code_page=chosen == "utf-8")
        if notes is not None:
            notes.append(note)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
    if "\0" in text:
        raise InputError("is not a text file, or is damaged")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes) -> str:
    """UTF-8, unless a wide encoding shows itself by where its zero bytes fall."""
    head = data[:4000]
    is_mostly_zero = tuple(head[place::4].count(0) > len(head) / 8 for place in range(4))
    return _BY_ZERO_BYTES.get(is_mostly_zero, "utf-8")


def _salvaged(data: bytes, may_be_code_page: bool) -> tuple[str, str]:
    """The text of a file that is not valid UTF-8, and the note that says how it was read.

    In a code page, as Excel saves a plain CSV, nearly all the characters beyond ASCII fail as UTF-8. In damaged UTF-8
    only a few do. The line is drawn at a third.
    """
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    if may_be_code_page and 3 * broken > beyond_ascii:
        note = "The file is not Unicode and was read as Windows-1252; if names look wrong, give --encoding."
        return data.decode("cp1252", errors="replace"), note
    return text, "A few bytes of the file are not valid UTF-8, and were replaced."


@contextlib.contextmanager
def as_damaged(kind: str) -> Iterator[None]:
    """Turns any failure inside into the error that the file is damaged, or is not `kind`, such as "a MATLAB file".

    Parsers of binary formats fail in many ways on damaged input, which all mean the same to a user.
    """
    try:
        yield
    except (InputError, Cancelled):
        raise
    except Exception as error:
        raise InputError(f"is damaged, or is not {kind} ({str(error)[:100] or type(error).__name__})") from None


def open_zip(data: bytes) -> zipfile.ZipFile:
    """The ZIP archive in these bytes, unless it would unpack to more than the limit."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise InputError(f"unpacks to more than the limit of {_MOST_UNPACKED_BYTES // 10**6} MB")
    return archive


def check_writable(path: Path) -> None:
    """Refuses a path that cannot be written. Call it before long work, so that none is lost to a mistyped folder."""
    try:
        problem = _obstacle_to_writing(path)
    except (OSError, ValueError, RuntimeError) as error:
        problem = getattr(error, "strerror", None) or str(error)
    if problem:
        raise InputError(f"cannot write {path}: {problem}")


def _obstacle_to_writing(path: Path) -> str | None:
    folder = path.resolve().parent
    if path.exists() and not path.is_file():
        return "it is a folder" if path.is_dir() else "it is not a regular file"
    if not folder.is_dir():
        return f"there is no folder {path.parent}"
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        return "permission denied"
    return None


@contextlib.contextmanager
def replacing(path: Path, suffix: str = ".part") -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` only once it is whole."""
    check_writable(path)
    target = path.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}{suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_bytes(path: Path, data: bytes) -> None:
    """Writes a file whole. If that fails, any old file of the same name stays as it was."""
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def encoded(text: str) -> bytes:
    """The text as UTF-8. What cannot be encoded, such as a stray byte in the name of a file, becomes "?"."""
    return text.encode("utf-8", errors="replace")
