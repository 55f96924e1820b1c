"""Files of points."""

from pathlib import Path

from bmst_run.files.json_text import loads
from bmst_run.files.text import read_text
from bmst_run.spec.signal_set import SignalSet


def read_points(path: Path | str, many_to_one: bool = False, **options: object) -> SignalSet:
    """Read a JSON list of points."""
    return SignalSet(loads(read_text(path)), Path(path).name, many_to_one)
