"""An implementation that runs as a child process and speaks the protocol."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

from bmst_run.core.errors import BmstError
from bmst_run.protocol.answer import Answer, Breakdown, Parser, read_answer, request_line
from bmst_run.protocol.declaration import Declaration, read_declaration
from bmst_run.protocol.process import LineProcess

DEFAULT_TIMEOUT = 60.0
LEAST_START_SECONDS = 10.0
BYTES_PER_TIMEOUT = 50_000
"""The bytes of a request that earn it one more time-out, up to ten time-outs in all."""


class Child:
    """A command that implements the protocol. Use it in a `with` statement.

    It is started and greeted on first use. A crash, a time-out or a line that is not the answer
    raises `Breakdown`, and the next request starts the command anew. `timeout` is the time in
    seconds for each answer. Starting up and `hello` get at least ten seconds together.
    """

    def __init__(self, command: Sequence[str], timeout: float = DEFAULT_TIMEOUT) -> None:
        if not command or not command[0]:
            raise BmstError("invalid_value", "give the implementation's command after --")
        if not 0 < timeout < math.inf:
            raise BmstError("invalid_value", "the time-out must be a positive number of seconds")
        self.command = tuple(command)
        self.timeout = timeout
        self._process: LineProcess | None = None
        self._declaration: Declaration | None = None
        self._requests = 0

    @property
    def declaration(self) -> Declaration:
        """What the implementation said in answer to `hello`."""
        return self._declaration or self._start()

    def ask(
        self,
        op: str,
        given: Mapping[str, Any] | str,
        id: str = "",
        parse: Parser = json.loads,
        patience: float = 0,
    ) -> Answer:
        """Send a request. `given` is its input, which may be JSON text already, on one line.

        The answer may take `patience` seconds, if that is longer than the time-out.
        """
        if self._process is None:
            self._start()
        self._requests += 1
        text = given if isinstance(given, str) else json.dumps(given)
        timeout = max(self.timeout * min(1 + len(text) // BYTES_PER_TIMEOUT, 10), patience)
        return self._exchange(id or f"{op}/{self._requests}", op, text, timeout, parse)

    def call(self, op: str, given: Mapping[str, Any] | str) -> dict[str, Any]:
        """The output for a valid request. If it is refused, raise `implementation_failed`."""
        answer = self.ask(op, given)
        if answer.output is None:
            refusal = f"the implementation refused a valid `{op}` request: {answer.refusal}"
            raise BmstError("implementation_failed", refusal)
        return answer.output

    def close(self, at_once: bool = False) -> None:
        """End the implementation and its descendants. Unless `at_once`, it may exit by itself."""
        process, self._process = self._process, None
        if process:
            process.kill() if at_once else process.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        self.close(at_once=kind is not None)

    def _start(self) -> Declaration:
        self._process = LineProcess(self.command)
        patience = max(self.timeout, LEAST_START_SECONDS)
        try:
            answer = self._exchange("hello", "hello", "{}", patience, json.loads)
            if answer.output is None:
                raise Breakdown("garbage", f"refused it: {answer.refusal}")
            self._declaration = read_declaration(answer.output)
        except Breakdown as error:
            self.close(at_once=True)
            raise Breakdown(
                error.kind, f"was sent `hello`, and {error.what}", error.stderr
            ) from None
        return self._declaration

    def _exchange(self, id: str, op: str, given: str, timeout: float, parse: Parser) -> Answer:
        assert self._process
        process = self._process
        try:
            return read_answer(process.exchange(request_line(id, op, given), timeout), id, parse)
        except BaseException as error:
            self.close(at_once=True)  # An exchange cut short leaves the two sides out of step.
            if isinstance(error, Breakdown):
                raise Breakdown(error.kind, error.what, process.stderr_tail) from None
            raise
