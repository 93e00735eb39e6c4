"""Small files that are replaced at one stroke, and known by their content."""

import hashlib
import os
from pathlib import Path


def replace_file(path: Path, content: bytes) -> None:
    """Whatever happens meanwhile, the file is either as it was or whole. The next call reuses any draft."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except PermissionError as error:  # on Windows, the file is open in a spreadsheet
        raise PermissionError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def file_digest(file: Path) -> str:
    """A digest of a file's content."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
