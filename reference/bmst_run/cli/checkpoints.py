"""The checkpoint that `-o` implies, for the commands that can be resumed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bmst_run.cli.output import warn
from bmst_run.core.errors import BmstError


def is_device(output: Path) -> bool:
    """Whether an output is a device or a pipe, which can be written only once."""
    return (output.exists() and not output.is_file()) or output.parent == Path("/dev")


def implied_checkpoint(output: Path | None, named: Path | None) -> Path | None:
    """OUTPUT.checkpoint, unless the user has named another."""
    return None if named or not output or is_device(output) else Path(f"{output}.checkpoint")


def how_to_resume(checkpoint: Path | None) -> str:
    """The sentence that tells how to resume a run that was broken off."""
    if not checkpoint:
        return "With --checkpoint or -o, a run can be resumed."
    if not checkpoint.is_file():
        return f"The checkpoint {checkpoint} is gone, so the same command starts again."
    return f"The same command goes on from {checkpoint}."


@contextmanager
def resumable(checkpoint: Path | None) -> Iterator[None]:
    """Say how to go on, if an error ends the work after it has recorded frames."""

    def size() -> int:
        return checkpoint.stat().st_size if checkpoint and checkpoint.is_file() else 0

    before = size()
    try:
        yield
    except BmstError:
        if size() > before:
            warn(f"Stopped by the error below. {how_to_resume(checkpoint)}")
        raise


def discard(checkpoint: Path, holds_more: bool) -> None:
    """Delete an implied checkpoint, unless it holds frames that the saved results lack.

    The results are safe by now, so a checkpoint that is gone or will not go is no error.
    """
    if holds_more and checkpoint.is_file():
        warn(f"Kept {checkpoint}: it holds frames that are not in these results.")
    else:
        with suppress(OSError):
            checkpoint.unlink()
