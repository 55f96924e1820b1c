"""The SNRs at which a code is tried, and its genie-aided bound."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.capacity import shannon_limit
from bmst_run.conformance.frames.setup import Setup
from bmst_run.core.errors import BmstError
from bmst_run.simulation.experiment import Experiment

WORKING_GAP_DB, LEAST_SAFE_GAP_DB = 1.5, 6.5
"""The default working SNR and the lowest safe SNR, as gaps above the Shannon limit."""


@dataclass(frozen=True, eq=False)
class WorkingPoint:
    """The bound and the SNRs of one setup."""

    setup: Setup
    snr_db: float | None = None
    """The working SNR, if it is given."""

    @cached_property
    def bound(self) -> Callable[..., float]:
        return cache(self._bound)

    def _bound(self, snr_db: float, memory: int | None = None) -> float:
        """The genie-aided bound on the SER. For BICM, every bit is given the least distance."""
        file, system = self.setup.file, self.setup.system
        rate, signals = (system.k, file.code.basic.n), file.signal_set
        m = system.m if memory is None else memory
        if not file.bit_mapper:
            return float(genie_bound(signals, rate, m, snr_db, file.channel, digits=4))
        least = min(itertools.starmap(math.dist, itertools.combinations(system.coordinates, 2)))
        if not least:
            return 1.0
        binary_snr = 10 * math.log10(least**2 / 4 / signals.noise_variance(snr_db))
        return float(genie_bound("bpsk", rate, m, binary_snr, file.channel, digits=4))

    @cached_property
    def limit_db(self) -> float | None:
        """The Shannon limit, if the rate has one that can be computed."""
        file = self.setup.file
        rate = (file.code.basic.k, file.code.basic.n)
        try:
            return round(float(shannon_limit(file.signal_set, rate, file.channel, digits=3)), 2)
        except BmstError as error:
            if error.code not in ("no_limit", "too_large"):
                raise
            return None

    @cached_property
    def base_db(self) -> float:
        """The SNR from which gaps count: the limit, or without one, where the bound is 1e-3."""
        return self._reaching(1e-3, -10) if self.limit_db is None else self.limit_db

    @property
    def working_snr(self) -> float:
        """The working SNR: as given, or the code file's, or the usual gap above the limit."""
        if self.snr_db is not None:
            return self.snr_db
        own = self.setup.file.working_point
        return own.snr_db if own else round(self.base_db + WORKING_GAP_DB, 2)

    def safe_snr(self, symbols: int) -> float:
        """The SNR at which a right decoder has one chance in 10,000 of any error in `symbols`.

        With a short block or window, or bad interleavers, the SER can be far above the bound. So
        this is the SNR that the basic code needs alone.
        """
        return self._reaching(1e-4 / symbols, self.base_db + LEAST_SAFE_GAP_DB, memory=0)

    def _reaching(self, ser: float, snr_db: float, memory: int | None = None) -> float:
        for step in range(34):
            if self.bound(snr_db, memory) <= ser:
                return round(snr_db, 2)
            snr_db += 0.25 * (step + 1)
        raise BmstError("unsupported", f"this code's bound does not fall to {ser:.0e} at any SNR")

    def experiment(self, blocks: int) -> Experiment:
        """The experiment that draws frames of this length."""
        setup = self.setup
        return Experiment(setup.file, blocks, setup.schedule, setup.seed % 2**64, setup.format)
