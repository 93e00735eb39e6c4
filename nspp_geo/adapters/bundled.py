"""The data that comes with the package."""

from pathlib import Path


def dataset_folder(name: str) -> Path:
    """A bundled data set: inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "datasets" / name
    return installed if installed.is_dir() else package.parent / "datasets" / name
