"""Mistakes in the window, its schedule and its stopping rule."""

import math

from bmst_run.conformance.model.mistakes.catalogue import DECODERS, Mistake
from bmst_run.conformance.model.weights import Block, Message
from bmst_run.conformance.model.window import FrameState
from bmst_run.files.json_text import Json


class NoBackwardSweep(Mistake, ops=DECODERS):
    """No backward sweep."""

    def sweep(self, window: list[int]) -> list[int]:
        return window


class BackwardSweepFirst(Mistake, ops=DECODERS):
    """The backward sweep before the forward one."""

    def sweep(self, window: list[int]) -> list[int]:
        return window[::-1] + window


class LastLayerVisitedOnce(Mistake, ops=DECODERS):
    """The last layer of the window visited only once in an iteration."""

    def sweep(self, window: list[int]) -> list[int]:
        return window + window[-2::-1]


class EqualNodesFirst(Mistake, ops=DECODERS):
    """The = nodes updated before the + nodes in a visit."""

    def visit(self, frame: FrameState, s: int) -> tuple[dict[int, Block], dict[int, Block]]:
        equal = self.update_equal(frame, s) if s < frame.blocks else {}
        return self.update_plus(frame, s), equal


class RunAnswerDropped(Mistake, ops=DECODERS):
    """The basic code's answer left out of what the = nodes send."""

    def answer_plus(self, extrinsic: Message, incoming: Block) -> Block:
        return super().answer_plus(self.uniform(len(extrinsic)), incoming)


class WindowTooShort(Mistake, ops=DECODERS):
    """A window of d layers, not d+1."""

    def delay(self, frame: FrameState) -> int:
        return max(0, super().delay(frame) - 1)


class WindowTooLong(Mistake, ops=DECODERS):
    """A window of d+2 layers, not d+1."""

    def delay(self, frame: FrameState) -> int:
        return super().delay(frame) + 1


class WindowEndsAtMessage(Mistake, ops=DECODERS):
    """A window that never reaches the layers of the tail."""

    def window(self, frame: FrameState) -> list[int]:
        return [s for s in super().window(frame) if s < frame.blocks]


class DelayZeroAsDefault(Mistake, ops=DECODERS):
    """A delay of 0 taken as absent."""

    def delay(self, frame: FrameState) -> int:
        return super().delay(frame) or 3 * frame.code.m


class DefaultDelayTooShort(Mistake, ops=DECODERS):
    """A default delay of 2m, not 3m."""

    def delay(self, frame: FrameState) -> int:
        return int(frame.given.get("delay", 2 * frame.code.m))


class TailNotKnown(Mistake, ops=DECODERS):
    """The blocks after the last not known to be zero."""

    def ask_channel(self, frame: FrameState, s: int) -> Block:
        """A uniform likelihood in the tail, which acts like an unknown block on one edge."""
        return self.silence(frame) if s >= frame.blocks else super().ask_channel(frame, s)


class StartNotKnown(Mistake, ops=DECODERS):
    """The blocks before the first not known to be zero."""

    def ask_channel(self, frame: FrameState, s: int) -> Block:
        return self.silence(frame) if s < frame.code.m else super().ask_channel(frame, s)


class MessagesResetOnSlide(Mistake, ops=DECODERS):
    """The window's messages reset when it slides."""

    def slide(self, frame: FrameState) -> None:
        frame.into_equal.clear()
        for s, i in list(frame.into_plus):
            if s - i > frame.target:
                del frame.into_plus[s, i]
        super().slide(frame)


class HardCancelation(Mistake, ops=DECODERS):
    """A decided block canceled by its hard decisions."""

    def slide(self, frame: FrameState) -> None:
        t, q = frame.target, frame.code.q
        sent = self.basic_encode(frame.code, list(map(self.decide, frame.posteriors[t])))
        certain = [self.message(v == symbol for v in range(q)) for symbol in sent]
        for i, pi in enumerate(self.permutations(frame.code)):
            frame.into_plus[t + i, i] = self.permute(pi, certain)
        super().slide(frame)


class NoCancelation(Mistake, ops=DECODERS):
    """A decided block's messages forgotten."""

    def slide(self, frame: FrameState) -> None:
        for i in range(frame.code.m + 1):
            del frame.into_plus[frame.target + i, i]
        super().slide(frame)


class GuessesFromPosteriors(Mistake, ops=("two_phase_decode",)):
    """Phase one's decoded blocks encoded again, in place of its extrinsic guesses."""

    def guesses(self, frame: FrameState, s: int, i: int) -> list[int]:
        sent = self.basic_encode(frame.code, list(map(self.decide, frame.posteriors[s - i])))
        return self.permute(self.permutations(frame.code)[i], sent)


class GuessesAdded(Mistake, ops=("two_phase_decode",)):
    """The guesses added in phase two, where they should be subtracted."""

    def cancelled(self, likelihood: Message, known: int) -> Message:
        return super().cancelled(likelihood, -known)


class OneIterationTooMany(Mistake, ops=DECODERS):
    """One iteration more than max_iterations."""

    def max_iterations(self, frame: FrameState) -> int:
        return super().max_iterations(frame) + 1


class DefaultIterationsTooFew(Mistake, ops=DECODERS):
    """A default of 10 iterations, not 18."""

    def max_iterations(self, frame: FrameState) -> int:
        return int(frame.given.get("max_iterations", 10))


class IterationsFromZero(Mistake, ops=DECODERS):
    """The index of the last iteration reported, not their number."""

    def iterate(self, frame: FrameState) -> int:
        return super().iterate(frame) - 1


class NeverStopsEarly(Mistake, ops=DECODERS):
    """No early stopping."""

    def threshold(self, frame: FrameState) -> float | None:
        return None


class NullThresholdAsDefault(Mistake, ops=DECODERS):
    """A stop_threshold of null taken as absent."""

    def threshold(self, frame: FrameState) -> float | None:
        given = super().threshold(frame)
        return 1e-5 if given is None else given


class DefaultThresholdTooWide(Mistake, ops=DECODERS):
    """A default stop_threshold of 1e-4, not 1e-5."""

    def threshold(self, frame: FrameState) -> float | None:
        return super().threshold(frame) if "stop_threshold" in frame.given else 1e-4


class StopsAfterOneIteration(Mistake, ops=DECODERS):
    """The first entropy compared with 0, so that one iteration can be enough."""

    def has_settled(self, entropies: list[float], threshold: float) -> bool:
        return super().has_settled([0, *entropies], threshold)


class StrictThreshold(Mistake, ops=DECODERS):
    """A change that equals the threshold not taken as settled."""

    def has_settled(self, entropies: list[float], threshold: float) -> bool:
        return len(entropies) >= 2 and abs(entropies[-1] - entropies[-2]) < threshold


class SignedChange(Mistake, ops=DECODERS):
    """The change in entropy tested without its absolute value."""

    def has_settled(self, entropies: list[float], threshold: float) -> bool:
        return len(entropies) >= 2 and entropies[-2] - entropies[-1] <= threshold


class EntropyInBits(Mistake, ops=DECODERS):
    """The entropy taken in bits, not nats."""

    def entropy(self, frame: FrameState, s: int) -> float:
        return super().entropy(frame, s) / math.log(2)


class EntropyNotAveraged(Mistake, ops=DECODERS):
    """The entropy not divided by n."""

    def entropy(self, frame: FrameState, s: int) -> float:
        return super().entropy(frame, s) * frame.code.n


class EntropyOfLastLayer(Mistake, ops=DECODERS):
    """The entropy taken at the window's last layer, not at the target."""

    def entropy(self, frame: FrameState, s: int) -> float:
        return super().entropy(frame, self.window(frame)[-1])


class AnswersOneBlockLate(Mistake, ops=("receive_block",)):
    """A target answered one block after it is due."""

    def is_due(self, frame: FrameState) -> bool:
        is_over = len(frame.received) == frame.blocks + frame.code.m
        return is_over or self.window(frame)[-1] + 1 < len(frame.received)


class StaleFrame(Mistake, ops=("receive_block",)):
    """The messages of an abandoned frame kept by receive_start."""

    def receive_start(self, given: Json) -> Json:
        stale = self.frame.into_equal if hasattr(self, "frame") else {}
        super().receive_start(given)
        self.frame.into_equal = stale
        return {}
