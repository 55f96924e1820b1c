"""Where the package's own data lies."""

from pathlib import Path


def shipped_folder(name: str = "vectors") -> Path:
    """The `vectors` or the `docs` that come with the package, or those of its checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / name
    return installed if installed.is_dir() else package.parent.parent / name
