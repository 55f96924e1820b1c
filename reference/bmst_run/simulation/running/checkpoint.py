"""The checkpoint: a line of parameters, then one line for each frame as it finishes."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from functools import partial
from io import BufferedRandom
from pathlib import Path

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import Json, dumps, in_file, loads
from bmst_run.files.stored.formats import stamp, typed, upgraded
from bmst_run.simulation.tally import Tally

MAX_RECORD_BYTES = 1 << 22

_SIGNATURE = b'{"format":"bmst-run/checkpoint"'


@dataclass(frozen=True)
class FrameRecord:
    """A frame's tally, and the seconds that its SNR had taken when the frame ended."""

    snr_db: float
    frame: int
    elapsed: float
    tally: Tally
    trial: str = ""
    """In a search for B and d, a digest of all that the frame depends on."""


class Checkpoint:
    """An open checkpoint. `earlier` has the frames that earlier calls recorded."""

    def __init__(self, path: Path | str, file: BufferedRandom, parameters: Json) -> None:
        self._path, self._file, self.earlier = path, file, list[FrameRecord]()
        header = stamp("checkpoint") | parameters
        file.seek(0)
        first = file.readline(MAX_RECORD_BYTES)
        if not file.peek(1) and _SIGNATURE.startswith(first[: len(_SIGNATURE)]):  # No frame yet.
            file.truncate(0)
            self._write(header)
            return
        with in_file(path):
            found = _header(first)
        if changed := ", ".join(name for name in header if found.get(name) != header[name]):
            cause = f"{path}: this checkpoint is from other parameters ({changed})"
            raise BmstError("bad_file", f"{cause}; name another file, or delete it to start afresh")
        for number, line in enumerate(iter(partial(file.readline, MAX_RECORD_BYTES), b""), 2):
            if not line.endswith(b"\n") and len(line) < MAX_RECORD_BYTES:  # A kill cut it short.
                file.truncate(file.tell() - len(line))
            elif line.strip():
                with in_file(f"{path}, line {number}"):
                    self.earlier.append(_record(line))

    def append(self, record: FrameRecord) -> None:
        """Record a frame. Once this returns, no kill of the process can lose it."""
        members = {name: value for name, value in asdict(record).items() if value != ""}
        self._write(members | {"version": stamp("checkpoint")["version"]})

    def _write(self, content: Json) -> None:
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(dumps(content).encode() + b"\n")
            self._file.flush()
        except OSError as error:
            raise BmstError("bad_file", f"cannot write {self._path}: {error.strerror}") from None


@contextmanager
def opened(path: Path | str | None, parameters: Json) -> Iterator[Checkpoint | None]:
    """Open or create a checkpoint, and lock it. One from other parameters is refused."""
    if path is None:
        yield None
        return
    if os.path.exists(path) and not os.path.isfile(path):
        raise BmstError("bad_file", f"the checkpoint {path} must be a regular file")
    try:
        file = open(path, "a+b")  # noqa: SIM115 (errors of the body are not this file's)
    except OSError as error:
        raise BmstError("bad_file", f"cannot write {path}: {error.strerror}") from None
    try:
        _lock(path, file)
        yield Checkpoint(path, file, parameters)
    finally:
        with suppress(OSError):  # Closing repeats a write that has failed, and has been reported.
            file.close()


def engine_of(path: Path | str | None) -> str | None:
    """The engine whose frames a checkpoint holds, if any. `opened` reports what is wrong."""
    if path is None or not os.path.isfile(path):
        return None
    with suppress(OSError, BmstError), open(path, "rb") as file:
        first = file.readline(MAX_RECORD_BYTES)
        if file.peek(1) and not (found := _header(first)).get("command"):
            return str(found["engine"])
    return None


def recorded_frames(path: Path | None) -> set[tuple[float, int]]:
    """The SNR and number of each frame in a checkpoint. `opened` reports what is wrong."""
    if path is not None and os.path.isfile(path):
        with suppress(OSError, BmstError):
            records = map(_record, filter(bytes.strip, path.read_bytes().split(b"\n")[1:-1]))
            return {(record.snr_db, record.frame) for record in records}
    return set()


def is_checkpoint(path: Path) -> bool:
    """Whether a file starts as a checkpoint does."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE
    return False


def _lock(path: Path | str, file: BufferedRandom) -> None:
    """Keep other processes out. Unlike `flock`, `lockf` is not inherited by forked workers."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BmstError("bad_file", f"another run is using the checkpoint {path}") from None
        except OSError:
            return  # The file system has no locks.


def _header(line: bytes) -> Json:
    """The parameters in a first line. A line with no engine or command means the reference."""
    if not line.startswith(_SIGNATURE):
        raise BmstError("bad_file", "this file is not a checkpoint; name another")
    return {"engine": "reference", "command": []} | upgraded(loads(line, float), "checkpoint")


def _record(line: bytes) -> FrameRecord:
    """The frame in a line. Each line has a version, as a later release may have appended it."""
    content = inputs.instance(loads(line), dict, "a frame")
    content = upgraded(stamp("checkpoint") | {"version": 1, "trial": ""} | content, "checkpoint")
    record: FrameRecord = typed(content, FrameRecord)
    tally = record.tally
    if not _is_one_frame(tally) or min(record.elapsed, tally.seconds) < 0:
        raise BmstError("bad_file", "these are not the counts of one frame")
    return record


def _is_one_frame(tally: Tally) -> bool:
    if losses := tally.losses:
        least = min(tally.blocks, 1)
        blocks_fit = max(losses.floor_blocks, least) <= losses.blocks_at_risk <= tally.blocks
        errors_fit = losses.floor_symbols.count <= tally.symbols.count
        if not (blocks_fit and errors_fit and losses.frames <= least):
            return False
    squares_fit = all(e.frame_squares == e.count**2 for e in (tally.symbols, tally.bits))
    return tally.frames == 1 and squares_fit
