"""The one place that writes users' files."""

import errno
import os
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from phe_opt.errors import CaseError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work is done, an output that cannot be written or would replace an input."""
    taken = [path for path in inputs if path]
    for path in filter(None, outputs):
        try:
            is_taken = any(_same_file(path, other) for other in taken)
            has_a_place = not path.resolve().is_dir() and path.parent.is_dir()
        except (OSError, ValueError, RuntimeError):  # too long a name, an unfit character, or a circle of links
            raise CaseError.at(str(path), "cannot be used as the name of a file here. Choose another.") from None
        if is_taken:
            raise CaseError.at(str(path), "is already an input or output of this run. Choose another name.")
        if not has_a_place:
            raise CaseError.at(str(path), "cannot be written. Name a file in a folder that exists.")
        taken.append(path)


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write the whole file or leave what was there."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise CaseError.at(str(path), "is not an ordinary file. Choose another name.")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            keep_permissions(target, file.fileno())
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise not_written(str(path), error) from None
    finally:
        with suppress(OSError):  # a read-only disk refuses even to remove a file that is not there
            draft.unlink()


def not_written(name: str, error: OSError) -> CaseError:
    advice = "Make room, or choose another place." if lacks_room(error) else "Choose another place."
    return CaseError.at(name, f"cannot be written ({error.strerror}). {advice}")


def lacks_room(error: OSError) -> bool:
    """Return whether a full disk, a quota or a limit on the size of files has caused the error."""
    # Python's tempfile tries each folder with a few bytes, and reports a missing folder if none takes them.
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "No usable temporary directory" in str(error)


def keep_permissions(original: Path, descriptor: int) -> None:
    """Give the open file the owner, group and mode of `original`, as far as the system allows."""
    if not hasattr(os, "fchown") or not original.exists():
        return
    before = original.stat()
    # Only root can change the owner, and some file systems have none of these.
    with suppress(OSError):
        os.fchown(descriptor, -1, before.st_gid)
        os.fchown(descriptor, before.st_uid, -1)
    with suppress(OSError):
        os.fchmod(descriptor, before.st_mode & 0o777)
