"""Bytes to and from disk: a size limit, text in any usual encoding, and writes that cannot tear."""

import contextlib
import ctypes
import errno
import json
import os
import shutil
import sys
import uuid
from pathlib import Path

from ccfdesk.model.basics.errors import InputError

MAX_BYTES = 50_000_000
_CAUSES = {
    errno.ENOENT: "the file or its folder does not exist",
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EROFS: "the folder is read-only",
    errno.EACCES: "it is read-only or protected, or another program holds it open",
    errno.EISDIR: "it is a folder",
}


def cause_of(error: OSError) -> str:
    return _CAUSES.get(error.errno or 0, error.strerror or str(error))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            content = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as error:
        cause = _CAUSES[errno.EISDIR] if os.path.isdir(path) else cause_of(error)  # as on Windows
        if "*" in path.name:  # the shells of Windows pass it on
            cause = "name each file, as * is not expanded"
        raise InputError(f"Cannot be read: {cause}.") from None
    if too_large or len(content) > MAX_BYTES:
        raise InputError(f"The file is over the limit of {MAX_BYTES // 1_000_000} MB.")
    return content


def decode_text(content: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark. A code page cannot be told safely."""
    encoding = json.detect_encoding(content)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if error.end >= len(content) and "invalid start" not in error.reason:
            raise InputError("The file is cut short in the middle of a character.") from None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line}: the text is not {encoding.upper().removesuffix('-SIG')}."
            " If this is a ccfdesk file, save it again with the encoding UTF-8."
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path` and rename, so that a failure or a kill leaves the old file whole."""
    temporary = path.parent / f".ccfdesk-{uuid.uuid4().hex[:12]}.tmp"
    try:
        target = Path(os.path.realpath(path))
        temporary = target.parent / temporary.name
        # A rename would replace a read-only file, or a device, without complaint.
        if target.is_dir():
            raise OSError(errno.EISDIR, "")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "")
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not _replaced_with_its_rights(target, temporary):
            temporary.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise InputError(f"{path}: Cannot be written: {cause_of(error)}.") from None


def _replaced_with_its_rights(target: Path, temporary: Path) -> bool:
    """A new file has the folder's access rights, which on a share may shut the colleagues out.

    Windows hands the old ones on as it replaces. Elsewhere they are copied, and it is still to do.
    """
    if not target.exists():
        return False
    if windows := getattr(ctypes, "windll", None):
        backup = temporary.with_suffix(".old")  # without one, a failure can lose the old file
        if windows.kernel32.ReplaceFileW(str(target), str(temporary), str(backup), 2, None, None):
            with contextlib.suppress(OSError):
                backup.unlink()
            return True
        if backup.exists() and not target.exists():
            backup.replace(target)
    elif sys.platform != "win32":
        old = target.stat()
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(temporary, owner, group)
        with contextlib.suppress(OSError):
            shutil.copystat(target, temporary)  # with the access control list, on Linux
            os.utime(temporary)
    return False
