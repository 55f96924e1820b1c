"""The sizes past which the analysis refuses its input with the error ``too_large``."""

MAX_REPETITIONS = 10**9
"""N in a bound. The genie bound of the largest code has about this many repeats."""

MAX_ESTIMATED_DIGITS = 60
"""Digits of a value that comes from numerical integration."""

MAX_PROVEN_DIGITS = 5000
"""Digits of a proven interval."""

MAX_ZEROS = 10**15
"""Zeros after the decimal point of a result."""

MAX_SPREAD = 10**40
"""The size of a signal set over the least distance between two of its points."""

MAX_NOISY_COPIES = 2048
"""Copies of a bit, N(m + 1), for the noisy genie."""

MAX_EDEF_TERMS = 100_000
"""Terms that the powers in one EDEF may have, counted before any is expanded."""

MAX_EDEF_DIGITS = 10**8
"""Digits in one EDEF: its terms, times the digits of their common denominator."""

MAX_FADING_PRODUCTS = 10**6
"""Products in the partial fractions of one expanded Rayleigh bound."""

MAX_TRUE_RATE_REPETITIONS = 200
"""N in the true error rate of a ternary code."""

MAX_COUPLED_DIMENSIONS = 8
"""Dimensions of a part of a signal set whose mutual information does not split further."""

MAX_GRID_CELLS = 2 * 10**7
"""Grid cells, summed over points and gains, in one value of the mutual information."""

MAX_PROOF_DIMENSION = 2
"""Dimensions of a signal set whose mutual information is proven."""

MAX_PROOF_PLACES = 30
"""Decimal places of a proven limit in dB."""

MAX_PROOF_GAINS = 3000
"""Gains in one proven mutual information on the Rayleigh channel."""

MAX_PROOF_CELLS = 10**9
"""Grid cells, summed over points and those gains."""

MAX_THRESHOLD_EDGES = 50_000
"""Edges of the window in an EXIT analysis, (d + 1)(m + 1)."""
