"""The mutual information of a signal set on AWGN, and the Shannon limit of a rate.

The paper uses the limit without a formula. These are the definitions, by mpmath's own integration.
In two dimensions that takes minutes, and `analysis/capacity.py` a fraction of a second.
"""

from functools import partial

from mpmath import e, findroot, fprod, log, log10, npdf, pi, quad, sqrt

from bmst_run.core.arithmetic import Number
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet


def mutual_information(signal_set: SignalSet, snr_db: Number) -> Number:
    """I(x; y) in bits, for equally likely symbols: the entropy of y less that of the noise."""
    points = signal_set.coordinates()
    sigma = sqrt(signal_set.noise_variance(snr_db, "precise"))
    gaussian = partial(npdf, sigma=sigma)

    def integrand(*y: Number) -> Number:
        density = sum(fprod(map(gaussian, y, point)) for point in points) / signal_set.q
        return -density * log(density, 2)

    def axis(*xs: Number) -> list[Number]:
        """The range of integration on one axis, cut at the points and ending 10 σ past them."""
        return sorted({min(xs) - 10 * sigma, *xs, max(xs) + 10 * sigma})

    noise_entropy = signal_set.dimension * log(2 * pi * e * sigma**2, 2) / 2
    return quad(integrand, *map(axis, *points)) - noise_entropy


def shannon_limit(signal_set: SignalSet, rate: Rate) -> Number:
    """The SNR in dB at which the mutual information is R log2 q."""
    bits = log(signal_set.q, 2) * rate.P / rate.Q
    start = 10 * log10(2 ** (2 * bits / signal_set.dimension) - 1)  # That of Gaussian signals.
    return findroot(lambda snr_db: mutual_information(signal_set, snr_db) - bits, start, tol=1e-12)
