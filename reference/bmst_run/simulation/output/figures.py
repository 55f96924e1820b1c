"""Making and saving figures. matplotlib is the extra `plot`, and is imported on first use."""

import io
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bmst_run.core.errors import BmstError
from bmst_run.files.text import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNDATED: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
"""For each format, the metadata to leave out, so that equal figures give equal files."""
MAX_CAPTION_CHARACTERS = 150


def new_figure(width: float, height: float, title: str) -> "Figure":
    """An empty figure of so many inches. It needs no display, and pyplot does not know of it."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        message = "plots need matplotlib: install bmst-run with its extra, as in 'bmst-run[plot]'"
        raise BmstError("unsupported", message) from None
    figure = Figure((width, height), dpi=110, layout="constrained")
    if title:
        figure.suptitle(caption(title, int(10 * width)), parse_math=False)
    return figure


def caption(text: str, width: int) -> str:
    """A user's text in lines, with no control character. Draw it with `parse_math=False`."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    cut = shown[:MAX_CAPTION_CHARACTERS] + "..." * (len(shown) > MAX_CAPTION_CHARACTERS)
    return textwrap.fill(cut, width)


def image_format(path: Path | str) -> str:
    """The format that a file's name asks for."""
    if (suffix := Path(path).suffix.lower()[1:]) not in UNDATED:
        raise BmstError("invalid_value", f"{path} must end in .png, .svg or .pdf")
    return suffix


def save_figure(figure: "Figure", path: Path | str) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's name."""
    import matplotlib

    kind, image = image_format(path), io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "bmst-run"}):
        figure.savefig(image, format=kind, metadata=UNDATED[kind])
    write_atomically(path, image.getvalue())
