"""A small program that runs a command, and afterwards kills every process that the command started.

``process.py`` runs this file as ``python guardian.py LIFELINE COMMAND...``, where LIFELINE is the
descriptor of a socket. The guardian writes one line to the socket, which says how the command
ended. When the other end closes, the guardian kills the command. The system closes that end
however its owner dies, so not even SIGKILL leaves an implementation running.

It imports little, because it is started anew after each crash.
"""

import _thread
import os
import signal
import sys
from contextlib import suppress

PR_SET_CHILD_SUBREAPER = 36


def guard(lifeline: int, command: list[str]) -> str:
    """Run the command to its end, and say what that end was."""
    adopt_orphans()
    try:
        ignored_by_python = (signal.SIGPIPE, signal.SIGXFSZ)
        pid = os.posix_spawnp(
            command[0], command, os.environ, setpgroup=0, setsigdef=ignored_by_python
        )
    except OSError as error:
        return f"unstartable {error.strerror}"
    os.closerange(0, 3)
    signal.signal(signal.SIGTERM, lambda *_: kill_group(pid))
    _thread.start_new_thread(kill_when_closed, (lifeline, pid))
    ended, status = os.wait()
    while ended != pid:
        ended, status = os.wait()
    kill_group(pid)
    kill_orphans()
    return f"status {os.waitstatus_to_exitcode(status)}"


def adopt_orphans() -> None:
    """On Linux, become the parent of any descendant that loses its own, even of a daemon."""
    if sys.platform == "linux":
        with suppress(ImportError):
            import ctypes

            ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def kill_when_closed(lifeline: int, pid: int) -> None:
    with suppress(OSError):
        os.read(lifeline, 1)
    kill_group(pid)


def kill_group(pid: int) -> None:
    with suppress(OSError):
        os.killpg(pid, signal.SIGKILL)


def kill_orphans() -> None:
    """Kill the adopted processes, then those that their deaths hand over, until none is left."""
    with suppress(OSError):
        while True:
            os.waitpid(-1, os.WNOHANG)  # Raises once there is no child.
            for pid in filter(is_own_child, os.listdir("/proc")):
                os.kill(int(pid), signal.SIGKILL)
                os.waitpid(int(pid), 0)


def is_own_child(entry: str) -> bool:
    """Whether an entry of /proc is a process whose parent is this one."""
    if not entry.isdigit():
        return False
    try:
        with open(f"/proc/{entry}/stat", "rb") as stat:
            _state, parent, *_ = stat.read().rpartition(b")")[2].split()
    except (OSError, ValueError):
        return False
    return int(parent) == os.getpid()


def main() -> None:
    lifeline = int(sys.argv[1])
    os.set_inheritable(lifeline, False)
    ending = guard(lifeline, sys.argv[2:])
    with suppress(OSError):
        os.write(lifeline, f"{ending}\n".encode())


if __name__ == "__main__":
    main()
