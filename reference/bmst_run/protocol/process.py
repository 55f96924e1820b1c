"""A process that answers each line with a line. It cannot hang, flood or outlive its caller."""

import os
import selectors
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from bmst_run.core.errors import BmstError
from bmst_run.protocol.answer import Breakdown

MAX_ANSWER_BYTES = 64 << 20
KEPT_STDERR_BYTES = 2000
SECONDS_TO_EXIT = 2.0
CHUNK_BYTES = 1 << 16
GUARDIAN = Path(__file__).with_name("guardian.py")


class LineProcess:
    """A running command. After any exception from `exchange`, only `kill` is of use."""

    def __init__(self, command: Sequence[str]) -> None:
        if os.name != "posix":
            raise BmstError("unsupported", "running an implementation needs Linux, macOS or WSL")
        self._program = command[0]
        self._lifeline, far_end = socket.socketpair()
        with far_end:
            self._guardian = subprocess.Popen(
                [sys.executable, "-I", "-S", str(GUARDIAN), str(far_end.fileno()), *command],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                pass_fds=[far_end.fileno()],
                start_new_session=True,
            )
        pipes = (self._guardian.stdin, self._guardian.stdout, self._guardian.stderr)
        self._stdin, self._stdout, self._stderr = cast(tuple[IO[bytes], ...], pipes)
        self._selector = selectors.PollSelector()
        for stream in (self._stdin, self._stdout, self._stderr):
            os.set_blocking(stream.fileno(), False)
        self._selector.register(self._stdout, selectors.EVENT_READ, self._read_stdout)
        self._selector.register(self._stderr, selectors.EVENT_READ, self._read_stderr)
        self._unsent = memoryview(b"")
        self._received = bytearray()
        self._line_ends = 0
        self._stdout_open = True
        self._stderr_tail = b""

    @property
    def stderr_tail(self) -> str:
        """The last of what the process wrote to standard error."""
        return self._stderr_tail.decode(errors="replace").strip()

    def exchange(self, line: bytes, timeout: float) -> bytes:
        """Send a line, and return the next one that comes back. Raises `Breakdown`."""
        deadline = time.monotonic() + timeout
        self._unsent = memoryview(line)
        self._selector.register(self._stdin, selectors.EVENT_WRITE, self._write_stdin)
        while self._unsent or not self._line_ends:
            if not self._stdout_open:
                raise self._death()
            if len(self._received) > MAX_ANSWER_BYTES:
                flood = f"wrote more than {MAX_ANSWER_BYTES >> 20} MiB in answer to one request"
                raise Breakdown("garbage", flood)
            if not self._serve_pipes(deadline):
                raise Breakdown("timeout", self._silence(timeout))
        answer, _, self._received = self._received.partition(b"\n")
        self._line_ends -= 1
        return bytes(answer)

    def close(self) -> None:
        """End the input, give the process a moment to exit by itself, and kill what is left."""
        try:
            self._stdin.close()
            self._await_end()
        finally:
            self.kill()

    def kill(self) -> None:
        """Kill the process and its descendants, and return when they are gone."""
        with suppress(OSError):
            self._lifeline.shutdown(socket.SHUT_RDWR)
        for resource in (self._selector, self._lifeline, self._stdin, self._stdout, self._stderr):
            resource.close()
        self._guardian.wait()

    def _serve_pipes(self, deadline: float) -> bool:
        """Wait for a pipe to be ready, and serve it. False once the deadline has passed."""
        remaining = deadline - time.monotonic()
        for key, _ in self._selector.select(min(remaining, 3600)):
            key.data()
        return remaining > 0

    def _write_stdin(self) -> None:
        try:
            self._unsent = self._unsent[self._stdin.write(self._unsent) or 0 :]
        except BrokenPipeError:
            self._unsent = memoryview(b"")
        if not self._unsent:
            self._selector.unregister(self._stdin)

    def _read_stdout(self) -> None:
        chunk = self._read(self._stdout)
        self._stdout_open = bool(chunk)
        self._line_ends += chunk.count(b"\n")
        if len(self._received) <= MAX_ANSWER_BYTES:
            self._received += chunk

    def _read_stderr(self) -> None:
        self._stderr_tail = (self._stderr_tail + self._read(self._stderr))[-KEPT_STDERR_BYTES:]

    def _read(self, stream: IO[bytes]) -> bytes:
        chunk = os.read(stream.fileno(), CHUNK_BYTES)
        if not chunk:
            self._selector.unregister(stream)
        return chunk

    def _await_end(self) -> str:
        """The guardian's report of how the process ended, or an empty text if it still runs."""
        deadline = time.monotonic() + SECONDS_TO_EXIT
        while self._selector.get_map() and self._serve_pipes(deadline):
            pass
        self._lifeline.settimeout(max(deadline - time.monotonic(), 0.01))
        try:
            return self._lifeline.recv(1000).decode(errors="replace").strip()
        except OSError:
            return ""

    def _death(self) -> BmstError:
        ending, _, detail = self._await_end().partition(" ")
        if ending == "unstartable":
            hint = " (give the command as separate words)" if " " in self._program else ""
            return BmstError("bad_file", f"cannot run {self._program!r}: {detail}{hint}")
        how = describe_exit(int(detail)) if ending == "status" else "closed its standard output"
        return Breakdown("crash", f"{how} before it answered")

    def _silence(self, timeout: float) -> str:
        if self._unsent:
            return f"did not read its request within {timeout:g} s"
        if self._received:
            return f"did not end its answer with a line feed within {timeout:g} s"
        return f"gave no answer within {timeout:g} s (is it slow, or is its output not flushed?)"


def describe_exit(status: int) -> str:
    """Put an exit status into words.

    >>> describe_exit(3), describe_exit(-11)
    ('exited with status 3', 'was killed by SIGSEGV')
    """
    if status >= 0:
        return f"exited with status {status}"
    names = {number.value: number.name for number in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"
