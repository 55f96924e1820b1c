"""The SNRs of a simulation."""

from fractions import Fraction

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.core.limits import within

MAX_POINTS = 1000


def snr_list(given: object) -> list[float]:
    """SNRs in dB from a number, a list, or text with commas between values and ranges.

    >>> snr_list("-3:-2:0.5,4"), snr_list("0.3:0:-0.1"), snr_list([1, 1.0, 2])
    ([-3.0, -2.5, -2.0, 4.0], [0.3, 0.2, 0.1, 0.0], [1.0, 2.0])
    """
    return list(dict.fromkeys(float(snr) + 0.0 for snr in exact_snrs(given)))


def exact_snrs(given: object) -> list[Fraction]:
    """The same SNRs, not rounded to floats."""
    parts = given.split(",") if isinstance(given, str) else inputs.flat(given)
    snrs: list[Fraction] = []
    for part in inputs.sequence(parts, "the SNRs") if inputs.is_sequence(parts) else [parts]:
        snrs += _range(part) if isinstance(part, str) and ":" in part else [inputs.decibels(part)]
        within(len(snrs), MAX_POINTS, "the number of SNRs")
    if not snrs:
        raise BmstError("wrong_length", "give at least one SNR")
    return list(dict.fromkeys(snrs))


def _range(text: str) -> list[Fraction]:
    if text.count(":") != 2:
        raise BmstError(
            "invalid_value", f"a range of SNRs is FIRST:LAST:STEP, not {short_repr(text)}"
        )
    first, last, step = map(inputs.decibels, text.split(":"))
    advice = _other_order(text, first, last, step)
    if not step or (last - first) / step < 0:
        message = (
            f"the step of {short_repr(text)} does not lead to its end; a range is FIRST:LAST:STEP"
        )
        raise BmstError("invalid_value", message + advice)
    count = within((last - first) // step + 1, MAX_POINTS, "the number of SNRs")
    if advice:
        points = "one SNR" if count == 1 else f"{count} SNRs"
        logger.warning("%s gives %s, as a range is FIRST:LAST:STEP%s", text.strip(), points, advice)
    return [first + index * step for index in range(count)]


def _other_order(text: str, first: Fraction, last: Fraction, step: Fraction) -> str:
    """Advice, if a range makes better sense in MATLAB's order, FIRST:STEP:LAST.

    That is so if MATLAB's order gives more steps, and ours gives none or misses the last SNR.
    """
    ours = (last - first) / step if step else Fraction(-1)
    theirs = (step - first) / last if last else Fraction(-1)
    misses_end = ours.denominator > 1 and theirs.denominator == 1
    if theirs < 1 or theirs <= ours or not (ours < 1 or misses_end):
        return ""
    a, b, c = map(str.strip, text.split(":"))
    return f". For steps of {b} from {a} to {c}, write {a}:{c}:{b}"
