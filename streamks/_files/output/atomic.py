"""Replace a file in one step, so that a failure leaves the old one as it was."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..report import say


def check_writable(path: str) -> None:
    """Fail now, and not after an hour's work, if `path` cannot be written."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        code = errno.EISDIR
    elif not target.parent.is_dir():
        code = errno.ENOENT
    elif not os.access(target if target.exists() else target.parent, os.W_OK):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), path)


@contextlib.contextmanager
def replacing(path: str, *, salvage: bool = False) -> Iterator[BinaryIO]:
    """Open a file beside `path` that takes its place if the block ends without an exception.

    Otherwise it is deleted, unless `salvage` says that what it holds cannot be made again.
    """
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a named pipe
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    partial = target.with_name(f"{target.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        with open(partial, "xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = path
        raise
    finally:
        if salvage and partial.exists() and partial.stat().st_size:
            say(f"the rows so far are in {partial}")
        else:
            partial.unlink(missing_ok=True)
