"""The protocol's operations on bounds, capacity and memory.

EDEFs are exact. Reals have 12 digits, or more under a `precise` arithmetic of over 50.
"""

from functools import partial

from bmst_run.analysis import bounds, capacity as information, edef as enumerators
from bmst_run.analysis.construction.memory import select_memory
from bmst_run.core.arithmetic import Exact, Precise
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_json import signal_set_from_json
from bmst_run.protocol.record import ERROR_RATES, POINTS, Given, Operation
from bmst_run.protocol.wire import real
from bmst_run.spec.channel import channel_of
from bmst_run.spec.rate import Rate

AnalysisOp = partial(Operation, numbers="analysis", exported=False)
BoundOp = partial(AnalysisOp, tolerance=ERROR_RATES)
_AT, _RATE = f"{POINTS} channel:channel snr_db:real", f"{POINTS} channel:channel P Q"
_TERMS = "squared_distances[terms]:real coefficients[terms]:real"
_BITS = {"binary64": ("0", "1e-5"), "binary32": ("0", "1e-4")}
_DECIBELS = {"binary64": ("0", "1e-4"), "binary32": ("0", "1e-3")}


@Operation("(8)", f"{POINTS} repetitions error? -> {_TERMS}", exported=False)
def edef(given: Given) -> Json:
    signals, N = signal_set_from_json(given), given["repetitions"]
    if (error := given.get("error")) is None:
        terms = enumerators.edef(signals, N).terms
    else:
        terms = enumerators.error_edef(signals, error, N).terms
    return {
        "squared_distances": [real(Exact().number(distance)) for distance, _ in terms],
        "coefficients": [real(coefficient) for _, coefficient in terms],
    }


@BoundOp("(9)", f"{_AT} repetitions -> ser:real")
def union_bound(given: Given) -> Json:
    system = signal_set_from_json(given), given["repetitions"], given["snr_db"]
    bound = bounds.union_bound(*system, channel_of(given["channel"]), digits=digits(given))
    return {"ser": real(bound.value)}


@BoundOp("(12)", f"{_AT} P Q memory -> ser:real", builds_on=("union_bound",))
def genie_bound(given: Given) -> Json:
    system = signal_set_from_json(given), _rate(given), given["memory"], given["snr_db"]
    bound = bounds.genie_bound(*system, channel_of(given["channel"]), digits=digits(given))
    return {"ser": real(bound.value)}


@AnalysisOp("capacity", f"{_AT} -> bits:real", tolerance=_BITS)
def capacity(given: Given) -> Json:
    system = signal_set_from_json(given), given["snr_db"], channel_of(given["channel"])
    return {"bits": real(information.capacity(*system, digits=digits(given)).value)}


@AnalysisOp("limit", f"{_RATE} -> snr_db:real", builds_on=("capacity",), tolerance=_DECIBELS)
def shannon_limit(given: Given) -> Json:
    system = signal_set_from_json(given), _rate(given), channel_of(given["channel"])
    return {"snr_db": real(information.shannon_limit(*system, digits=digits(given)).value)}


@AnalysisOp(
    "memory", f"{_RATE} target_ser:real+ -> memory", builds_on=("genie_bound", "shannon_limit")
)
def memory(given: Given) -> Json:
    system = signal_set_from_json(given), _rate(given), given["target_ser"]
    return {"memory": select_memory(*system, channel_of(given["channel"])).memory}


def digits(given: Given) -> int:
    return max(12, given.arithmetic.digits // 4) if isinstance(given.arithmetic, Precise) else 12


def _rate(given: Given) -> Rate:
    return Rate(given["P"], given["Q"])
