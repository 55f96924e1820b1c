"""Advice on a lost frame: each common mistake in the input is undone, and decoding tried again."""

import logging
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from bmst_run.codec.arrays import Array
from bmst_run.codec.codec import Codec
from bmst_run.codec.lost import is_mostly_lost
from bmst_run.codec.soft_input import Index
from bmst_run.core.errors import BmstError, logger

FrameArguments = dict[str, Any]
"""The arguments of `Codec.decode` for one frame. Each has an axis of blocks, and one of signals."""
LEAST_SIGNALS = 500
"""The shortest frame that gets advice. In a shorter one, a wrong correction may work by chance."""


@dataclass(frozen=True)
class FailedDecoding:
    """A call of `Codec.decode` that lost blocks, as `bmst decode` made it."""

    codec: Codec
    arguments: dict[str, Any]
    scale: float
    """What the samples or LLRs have been multiplied by already."""
    has_snr: bool
    """Whether the variance came from an SNR, and so is at the scale of the set's points."""

    def warn(self, lost: Array) -> None:
        """Name the first lost block, and look for a cause in the input.

        A wrong sign on a binary code gives nearly a codeword, and loses only the end of the frame.
        """
        frame, block = divmod(int(lost.argmax()), lost.shape[-1])
        at = (frame,) * (lost.ndim - 1)
        place = f"block {block}" + f" of frame {frame}" * len(at)
        logger.warning(
            f"{lost.sum():,} of {lost.size:,} blocks are lost: they could not be decoded. "
            f"The first is {place}, counted from 0"
        )
        is_whole = is_mostly_lost(lost[at])
        if (is_whole or lost[at][-3:].any()) and (advice := self._advice(at, block)):
            logger.warning(f"that block does decode {advice}")
        elif is_whole:
            logger.warning(
                "the noise may be too strong for this code. If not, check that the code file and "
                "any dither are the sender's, and that the input starts with the frame's first "
                "signal"
            )

    def _advice(self, at: Index, block: int) -> str | None:
        """The correction, in words, with which frame `at` decodes past its first lost `block`."""
        logging.disable(logging.WARNING)  # Warnings about corrected input would mislead.
        try:
            checked = self.codec._reader(is_stream=False).read(self.arguments).arrays
            frame = {name: values[at] for name, values in checked.items()}
            blocks, n = next(iter(frame.values())).shape[:2]
            for advice, changes in self._corrections(frame) if blocks * n >= LEAST_SIGNALS else ():
                with suppress(BmstError):  # A correction may leave the range of the input.
                    if self._gets_past(frame | changes, block):
                        return advice
            return None
        finally:
            logging.disable(logging.NOTSET)

    def _corrections(self, frame: FrameArguments) -> Iterator[tuple[str, FrameArguments]]:
        """Each correction in words, and the arguments that it changes."""
        name, values = next(iter(frame.items()))
        blocks, n = values.shape[:2]
        if name == "samples":
            yield from self._scales(frame)
            if "dither" in frame:
                yield "without the dither", {"dither": 0 * frame["dither"]}
            else:
                dither = self.codec.dither(blocks - self.codec.memory)
                yield "with --dither-seed 0", {"dither": dither}
        if name in ("llrs", "samples"):
            yield f"with the other sign: pass --scale {-self.scale:g}", {name: -1.0 * values}
        by_columns = values.reshape(n, blocks, *values.shape[2:]).swapaxes(0, 1)
        advice = "when read by columns, as MATLAB's y(:) lists a frame: save reshape(y.', [], 1)"
        yield advice, {name: by_columns}

    def _scales(self, frame: FrameArguments) -> Iterator[tuple[str, FrameArguments]]:
        """The corrections that scale the samples to the power of the signal set.

        A variance that the user measured is at the scale of the samples, so it is scaled with them.
        """
        samples, variance = frame["samples"], frame["noise_variance"]
        power = self.codec._reader(is_stream=False).read(frame).power()
        if power is None or power.fits or not power.found or not power.signal:
            return
        if not self.has_snr and power.found > power.noise:
            factor = math.sqrt(power.signal / (power.found - power.noise))
            scale = self.scale * factor
            advice = f"with --scale {scale:.4g} and {factor**2:.4g} times the noise variance"
            yield advice, {"samples": samples * factor, "noise_variance": variance * factor**2}
        factor = math.sqrt((power.signal + power.noise) / power.found)
        yield f"with --scale {self.scale * factor:.4g}", {"samples": samples * factor}

    def _gets_past(self, frame: FrameArguments, block: int) -> bool:
        """Whether no block is lost up to 2(m+1) blocks after `block`.

        It looks that far because the first few wrong blocks can still pass the loss test.
        """
        count, lost = len(next(iter(frame.values()))), list[bool]()
        with self.codec.stream(count - self.codec.memory) as stream:
            for s in range(count):
                lost.extend(stream.feed(**{name: values[s] for name, values in frame.items()}).lost)
                if any(lost) or len(lost) >= block + 2 * (self.codec.memory + 1):
                    break
        return not any(lost)
