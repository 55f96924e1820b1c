"""Serves a build of the C library over the protocol: python3 adapter.py [LIBRARY.so]

`bmst serve --engine native` does the same with a build of its own. This script takes any build of
the Makefile, and in a clone it needs nothing installed.
"""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(folder / "reference") for folder in HERE.parents[2:3]]

from bmst_run.engines.twin.library import Library  # noqa: E402
from bmst_run.engines.twin.operations import serve_library  # noqa: E402


def main():
    path = Path(sys.argv[1]) if sys.argv[1:] else HERE / "build" / "libbmst.so"
    try:
        library = Library(path.resolve())
    except OSError as error:
        sys.exit(f"Cannot load the library; run make first. {error}")
    serve_library(library, "bmst-run C example")


if __name__ == "__main__":
    main()
