"""BMST-RUN codes: the reference implementation.

The names in `__all__` are the public API, and they keep working in every later release. The
modules behind them may change. Each is imported on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.3.0"

if TYPE_CHECKING:
    from bmst_run.analysis.binary import binary_genie_bound, binary_memory
    from bmst_run.analysis.bounds import genie_bound, union_bound
    from bmst_run.analysis.capacity import capacity, shannon_limit
    from bmst_run.analysis.design import Design, design
    from bmst_run.analysis.edef import Edef, edef, error_edef
    from bmst_run.analysis.labeling import BestLabeling, best_labeling
    from bmst_run.analysis.memory import MemoryChoice, select_memory
    from bmst_run.analysis.noisy_genie import noisy_genie_ber
    from bmst_run.analysis.quantity import Quantity
    from bmst_run.analysis.threshold import Threshold, thresholds
    from bmst_run.analysis.true_rate import true_error_rate
    from bmst_run.codec.codec import Codec, CodecStream, Decoded
    from bmst_run.conformance.fuzz.pytest_adapter import property_tests
    from bmst_run.conformance.loss.measurement import measure_loss
    from bmst_run.conformance.loss.result import Loss
    from bmst_run.conformance.run.pytest_adapter import vector_tests
    from bmst_run.core.arithmetic import Precise
    from bmst_run.core.errors import BmstError
    from bmst_run.files.code_file import CodeFile
    from bmst_run.files.points import read_points
    from bmst_run.protocol.server import serve
    from bmst_run.simulation.gap_search import GapDesign, design_for_gap
    from bmst_run.simulation.losses import LossPrediction, predict_losses
    from bmst_run.simulation.monte_carlo import Interrupted, simulate
    from bmst_run.simulation.result_files import read_results, write_results
    from bmst_run.simulation.results import Point, Results
    from bmst_run.simulation.stop import Stop
    from bmst_run.simulation.trials import Trial
    from bmst_run.spec.basic_code import BasicCode, SoftOutput
    from bmst_run.spec.bicm import BitMapper
    from bmst_run.spec.block_code import (
        BlockCode,
        WordCode,
        hamming,
        repetition,
        repetition_and_parity_check,
        single_parity_check,
    )
    from bmst_run.spec.bmst_code import BmstCode
    from bmst_run.spec.channel import Reception, demap, modulate, transmit
    from bmst_run.spec.constellations import (
        centroid_pam,
        gallager,
        named,
        pam,
        psk,
        qam,
        quantile_pam,
    )
    from bmst_run.spec.decoder import Decoder, decode
    from bmst_run.spec.fixed_point import Costs, FixedPoint
    from bmst_run.spec.messages import Messages
    from bmst_run.spec.quantiser import Quantiser
    from bmst_run.spec.randomness import SplitMix64
    from bmst_run.spec.rate import Rate
    from bmst_run.spec.run_code import RunCode
    from bmst_run.spec.schedule import Schedule
    from bmst_run.spec.signal_set import SignalSet
    from bmst_run.spec.trellis_code import TrellisCode, hadamard_coset
    from bmst_run.spec.two_phase import two_phase_decode
    from bmst_run.spec.window import ChannelNode, DecodedBlock, Visit

__all__ = [
    "BasicCode",
    "BestLabeling",
    "BitMapper",
    "BlockCode",
    "BmstCode",
    "BmstError",
    "ChannelNode",
    "CodeFile",
    "Codec",
    "CodecStream",
    "Costs",
    "Decoded",
    "DecodedBlock",
    "Decoder",
    "Design",
    "Edef",
    "FixedPoint",
    "GapDesign",
    "Interrupted",
    "Loss",
    "LossPrediction",
    "MemoryChoice",
    "Messages",
    "Point",
    "Precise",
    "Quantiser",
    "Quantity",
    "Rate",
    "Reception",
    "Results",
    "RunCode",
    "Schedule",
    "SignalSet",
    "SoftOutput",
    "SplitMix64",
    "Stop",
    "Threshold",
    "TrellisCode",
    "Trial",
    "Visit",
    "WordCode",
    "best_labeling",
    "binary_genie_bound",
    "binary_memory",
    "capacity",
    "centroid_pam",
    "decode",
    "demap",
    "design",
    "design_for_gap",
    "edef",
    "error_edef",
    "gallager",
    "genie_bound",
    "hadamard_coset",
    "hamming",
    "measure_loss",
    "modulate",
    "named",
    "noisy_genie_ber",
    "pam",
    "predict_losses",
    "property_tests",
    "psk",
    "qam",
    "quantile_pam",
    "read_points",
    "read_results",
    "repetition",
    "repetition_and_parity_check",
    "select_memory",
    "serve",
    "shannon_limit",
    "simulate",
    "single_parity_check",
    "thresholds",
    "transmit",
    "true_error_rate",
    "two_phase_decode",
    "union_bound",
    "vector_tests",
    "write_results",
]

_MODULES = {
    "core.arithmetic": ["Precise"],
    "spec.basic_code": ["BasicCode", "SoftOutput"],
    "spec.bicm": ["BitMapper"],
    "spec.block_code": [
        "BlockCode",
        "WordCode",
        "hamming",
        "repetition",
        "repetition_and_parity_check",
        "single_parity_check",
    ],
    "spec.bmst_code": ["BmstCode"],
    "spec.channel": ["Reception", "demap", "modulate", "transmit"],
    "spec.constellations": [
        "centroid_pam",
        "gallager",
        "named",
        "pam",
        "psk",
        "qam",
        "quantile_pam",
    ],
    "spec.decoder": ["Decoder", "decode"],
    "spec.window": ["ChannelNode", "DecodedBlock", "Visit"],
    "core.errors": ["BmstError"],
    "spec.fixed_point": ["Costs", "FixedPoint"],
    "spec.quantiser": ["Quantiser"],
    "spec.messages": ["Messages"],
    "spec.randomness": ["SplitMix64"],
    "spec.rate": ["Rate"],
    "spec.run_code": ["RunCode"],
    "spec.schedule": ["Schedule"],
    "spec.signal_set": ["SignalSet"],
    "spec.two_phase": ["two_phase_decode"],
    "spec.trellis_code": ["TrellisCode", "hadamard_coset"],
    "analysis.binary": ["binary_genie_bound", "binary_memory"],
    "analysis.bounds": ["genie_bound", "union_bound"],
    "analysis.capacity": ["capacity", "shannon_limit"],
    "analysis.design": ["Design", "design"],
    "analysis.edef": ["Edef", "edef", "error_edef"],
    "analysis.labeling": ["BestLabeling", "best_labeling"],
    "analysis.memory": ["MemoryChoice", "select_memory"],
    "analysis.noisy_genie": ["noisy_genie_ber"],
    "analysis.quantity": ["Quantity"],
    "analysis.threshold": ["Threshold", "thresholds"],
    "analysis.true_rate": ["true_error_rate"],
    "files.code_file": ["CodeFile"],
    "files.points": ["read_points"],
    "conformance.run.pytest_adapter": ["vector_tests"],
    "conformance.fuzz.pytest_adapter": ["property_tests"],
    "codec.codec": ["Codec", "CodecStream", "Decoded"],
    "protocol.server": ["serve"],
    "conformance.loss.measurement": ["measure_loss"],
    "conformance.loss.result": ["Loss"],
    "simulation.gap_search": ["GapDesign", "design_for_gap"],
    "simulation.losses": ["LossPrediction", "predict_losses"],
    "simulation.monte_carlo": ["Interrupted", "simulate"],
    "simulation.result_files": ["read_results", "write_results"],
    "simulation.results": ["Point", "Results"],
    "simulation.stop": ["Stop"],
    "simulation.trials": ["Trial"],
}

if not TYPE_CHECKING:  # A type checker would take any misspelt name for granted.

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
