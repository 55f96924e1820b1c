"""The manual's table of limits comes from the constants that enforce them."""

import pkgutil
import re
from decimal import Decimal

from bmst_run.engines.twin.compiler import SOURCE

LIMITS = {
    "Codes and decoding": [
        ("Symbols or points, q", "core.limits:MAX_Q"),
        ("Dimensions of a point", "core.limits:MAX_DIMENSION"),
        ("Block length, n", "core.limits:MAX_BLOCK_LENGTH"),
        ("Memory, m", "core.limits:MAX_MEMORY"),
        ("Edges of a layer, n(m+1)", "core.limits:MAX_EDGES"),
        ("Blocks in a frame, L", "core.limits:MAX_BLOCKS"),
        ("Symbols of a frame that is encoded at once", "core.limits:MAX_FRAME_SYMBOLS"),
        ("Iterations", "core.limits:MAX_ITERATIONS"),
        ("Weights in the window, about 2(d+1)(m+1)nq", "core.limits:MAX_WINDOW_WEIGHTS"),
        ("Bytes of one table of that window, in the native engine", "LARGEST_BLOCK"),
        ("Information bits of a code whose words are listed", "core.limits:MAX_ENUMERATED_BITS"),
        ("Length of a binary basic code", "core.limits:MAX_ENUMERATED_LENGTH"),
        ("Edges of its trellis", "core.limits:MAX_TRELLIS_EDGES"),
        ("Weights in a trace", "protocol.coding_operations:MAX_TRACE_WEIGHTS"),
    ],
    "Numbers": [
        ("Size of an SNR, dB", "core.limits:MAX_SNR_DB"),
        ("Size of a sample or gain in `Codec`", "core.limits:MAX_REAL_SAMPLE"),
        ("Digits of a real in an input, and its exponent", "core.limits:MAX_INPUT_DIGITS"),
        ("Bits of a denominator in `exact`", "core.limits:MAX_EXACT_BITS"),
        ("Digits of `Precise`", "core.limits:MAX_PRECISE_DIGITS"),
        ("Digits of an estimated result", "analysis.limits:MAX_ESTIMATED_DIGITS"),
        ("Digits of a proven result", "analysis.limits:MAX_PROVEN_DIGITS"),
        ("Zeros after a result's decimal point", "analysis.limits:MAX_ZEROS"),
    ],
    "Fixed point": [
        ("Bits of a cost, W", "core.limits:MAX_COST_BITS"),
        ("Fraction bits, F", "core.limits:MAX_FRACTION_BITS"),
        ("An entry of a correction table", "core.limits:MAX_CORRECTION"),
        ("Entries of a correction table", "core.limits:MAX_CORRECTIONS"),
        ("The same in a simulation", "simulation.experiment:MAX_OWN_CORRECTIONS"),
        ("Edges of `fixed_equal_node`", "protocol.fixed_operations:MAX_EQUAL_EDGES"),
        ("A cost as it is given", "core.limits:MAX_GIVEN_COST"),
        ("An integer sample or coordinate", "core.limits:MAX_SAMPLE"),
        ("An integer gain", "core.limits:MAX_GAIN"),
        ("A quantiser's scale", "core.limits:MAX_SCALE"),
        ("A quantiser's shift", "core.limits:MAX_SHIFT"),
        ("Size of a sample's fraction bits, S", "core.limits:MAX_SAMPLE_FRACTION_BITS"),
    ],
    "Analysis": [
        ("Repetitions in a bound, N", "analysis.limits:MAX_REPETITIONS"),
        ("Repetitions in a true error rate", "analysis.limits:MAX_TRUE_RATE_REPETITIONS"),
        ("Copies of a bit for the noisy genie, N(m+1)", "analysis.limits:MAX_NOISY_COPIES"),
        ("Terms of an EDEF, counted beforehand", "analysis.limits:MAX_EDEF_TERMS"),
        ("Digits of a whole EDEF", "analysis.limits:MAX_EDEF_DIGITS"),
        ("Products in an expanded Rayleigh bound", "analysis.limits:MAX_FADING_PRODUCTS"),
        ("Edges in an EXIT analysis, (d+1)(m+1)", "analysis.limits:MAX_THRESHOLD_EDGES"),
        ("Coupled dimensions in a mutual information", "analysis.limits:MAX_COUPLED_DIMENSIONS"),
        ("Grid cells in one mutual information", "analysis.limits:MAX_GRID_CELLS"),
        ("Dimensions of a set with a proven limit", "analysis.limits:MAX_PROOF_DIMENSION"),
        ("Decimal places of a proven limit", "analysis.limits:MAX_PROOF_PLACES"),
        ("Rayleigh gains in one proof", "analysis.limits:MAX_PROOF_GAINS"),
        ("Grid cells over all those gains", "analysis.limits:MAX_PROOF_CELLS"),
        ("A set's extent divided by its least distance", "analysis.limits:MAX_SPREAD"),
    ],
    "Files and lines": [
        ("Bytes of a request line", "protocol.server:MAX_LINE_BYTES"),
        ("Bytes of an implementation's answer", "protocol.process:MAX_ANSWER_BYTES"),
        ("Bytes of a code or vector file", "files.text:MAX_FILE_BYTES"),
        ("Bytes of a file to encode or decode, also unpacked", "codec.frame_files:MAX_ARRAY_BYTES"),
        ("Bytes of a file of points", "files.tables.points:MAX_POINTS_BYTES"),
        ("Bytes of a file of interleavers", "files.tables.interleavers:MAX_TABLES_BYTES"),
        ("Bytes of any other unpacked .npz or .xlsx", "files.readers.content:MAX_UNPACKED_BYTES"),
        ("Entries of an array or a sheet", "files.readers.variable:MAX_CELLS"),
        ("Bytes of a generator or a list of words", "files.tables.bit_rows:MAX_ROWS_BYTES"),
        ("Characters of a table of points", "files.tables.point_text:MAX_CHARACTERS"),
        ("Bytes of a file of results", "simulation.output.result_files:MAX_RESULTS_BYTES"),
        ("Bytes of another simulator's curve", "files.tables.curves:MAX_CURVE_BYTES"),
        ("Points of another simulator's curve", "files.tables.curves:MAX_CURVE_POINTS"),
    ],
}


def value_of(name):
    """A constant of a module, or else a power of two in the C source."""
    if ":" in name:
        return pkgutil.resolve_name(f"bmst_run.{name}")
    return 1 << int(re.search(rf"#define {name} .*1 << (\d+)", (SOURCE / "row.c").read_text())[1])


def written(value):
    value = int(Decimal(str(value)))
    if value >= 10**6 and str(value).rstrip("0") == "1":
        return f"10<sup>{len(str(value)) - 1}</sup>"
    if value >= 2**20 and value.bit_count() == 1:
        return f"2<sup>{value.bit_length() - 1}</sup>"
    return f"{value:,}"


def test_the_manual_states_the_limits_in_force(generated):
    lines = []
    for title, rows in LIMITS.items():
        lines += ["", f"| {title} | At most |", "|---|--:|"]
        for what, name in rows:
            lines.append(f"| {what} | {written(value_of(name))} |")
    generated("limits.md", "limits", "\n".join(lines))
