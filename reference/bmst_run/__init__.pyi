"""The public API. This is its one list: `__init__.py` reads it, and imports each name on use."""

from bmst_run.analysis.binary import (
    binary_genie_bound as binary_genie_bound,
    binary_memory as binary_memory,
    noisy_genie_ber as noisy_genie_ber,
)
from bmst_run.analysis.bounds import genie_bound as genie_bound, union_bound as union_bound
from bmst_run.analysis.capacity import capacity as capacity, shannon_limit as shannon_limit
from bmst_run.analysis.construction.design import Design as Design, design as design
from bmst_run.analysis.construction.labeling import (
    BestLabeling as BestLabeling,
    best_labeling as best_labeling,
)
from bmst_run.analysis.construction.memory import (
    MemoryChoice as MemoryChoice,
    select_memory as select_memory,
)
from bmst_run.analysis.convergence.threshold import Threshold as Threshold, thresholds as thresholds
from bmst_run.analysis.edef import Edef as Edef, edef as edef, error_edef as error_edef
from bmst_run.analysis.quantity import Quantity as Quantity
from bmst_run.analysis.true_rate import true_error_rate as true_error_rate
from bmst_run.codec.codec import Codec as Codec, CodecStream as CodecStream, Decoded as Decoded
from bmst_run.conformance.fuzz.pytest_adapter import property_tests as property_tests
from bmst_run.conformance.loss.measurement import measure_loss as measure_loss
from bmst_run.conformance.loss.result import Loss as Loss
from bmst_run.conformance.run.pytest_adapter import vector_tests as vector_tests
from bmst_run.core.arithmetic import Precise as Precise
from bmst_run.core.errors import BmstError as BmstError
from bmst_run.files.stored.code_file import CodeFile as CodeFile
from bmst_run.files.tables.points import read_points as read_points
from bmst_run.protocol.server import serve as serve
from bmst_run.simulation.gap.search import GapDesign as GapDesign, design_for_gap as design_for_gap
from bmst_run.simulation.gap.trials import Trial as Trial
from bmst_run.simulation.losses.prediction import (
    LossPrediction as LossPrediction,
    predict_losses as predict_losses,
)
from bmst_run.simulation.monte_carlo import Interrupted as Interrupted, simulate as simulate
from bmst_run.simulation.output.result_files import (
    read_results as read_results,
    write_results as write_results,
)
from bmst_run.simulation.results import Point as Point, Results as Results
from bmst_run.simulation.stop import Stop as Stop
from bmst_run.spec.basic_code import BasicCode as BasicCode, SoftOutput as SoftOutput
from bmst_run.spec.basic_codes.block_code import (
    BlockCode as BlockCode,
    WordCode as WordCode,
    hamming as hamming,
    repetition as repetition,
    repetition_and_parity_check as repetition_and_parity_check,
    single_parity_check as single_parity_check,
)
from bmst_run.spec.basic_codes.trellis_code import (
    TrellisCode as TrellisCode,
    hadamard_coset as hadamard_coset,
)
from bmst_run.spec.bmst_code import BmstCode as BmstCode
from bmst_run.spec.channel import (
    Reception as Reception,
    demap as demap,
    modulate as modulate,
    transmit as transmit,
)
from bmst_run.spec.constellations import (
    centroid_pam as centroid_pam,
    gallager as gallager,
    named as named,
    pam as pam,
    psk as psk,
    qam as qam,
    quantile_pam as quantile_pam,
)
from bmst_run.spec.decoder import Decoder as Decoder, decode as decode
from bmst_run.spec.fixed.fixed_point import Costs as Costs, FixedPoint as FixedPoint
from bmst_run.spec.fixed.quantiser import Quantiser as Quantiser
from bmst_run.spec.messages import Messages as Messages
from bmst_run.spec.randomness import SplitMix64 as SplitMix64
from bmst_run.spec.rate import Rate as Rate
from bmst_run.spec.run_code import RunCode as RunCode
from bmst_run.spec.schedule import Schedule as Schedule
from bmst_run.spec.signal_set import SignalSet as SignalSet
from bmst_run.spec.variants.bicm import BitMapper as BitMapper
from bmst_run.spec.variants.two_phase import two_phase_decode as two_phase_decode
from bmst_run.spec.window import (
    ChannelNode as ChannelNode,
    DecodedBlock as DecodedBlock,
    Visit as Visit,
)

__version__: str
