"""The fit, on counts that are drawn from a known truth."""

from types import SimpleNamespace

import numpy as np
import pytest

from bmst_run.simulation.losses import line as loss_line
from bmst_run.simulation.losses.line import NoLine, fit

stats = pytest.importorskip("scipy.stats")
optimize = pytest.importorskip("scipy.optimize")

SNRS = np.array([2.45, 2.5, 2.55, 2.6])
BLOCKS = np.array([3000, 8000, 20000, 25000])


def straight(snr_db):
    return stats.norm.sf(2.2 + 7.8 * (snr_db - 2.45))


def counts_of(snrs, losses, blocks):
    rows = zip(snrs, losses, blocks, strict=True)
    return [
        SimpleNamespace(snr_db=float(s), losses=int(x), blocks_at_risk=int(n)) for s, x, n in rows
    ]


def lines(truth, runs, snrs=SNRS, blocks=BLOCKS):
    """The lines of so many draws, without those that are refused."""
    found = []
    for losses in np.random.default_rng(1).binomial(blocks, truth(snrs), (runs, len(snrs))):
        try:
            found.append(fit(counts_of(snrs, losses, blocks)))
        except NoLine:
            continue
    return found


def refusal_of(losses, blocks):
    try:
        fit(counts_of(SNRS, losses, blocks))
    except NoLine as refusal:
        return refusal
    return None


def most_likely(losses, start):
    """The coefficients of the best polynomial for z, and its log-likelihood, by direct search."""

    def cost(coefficients):
        rates = stats.norm.sf(np.polynomial.polynomial.polyval(SNRS - 2.5, coefficients))
        return -stats.binom.logpmf(losses, BLOCKS, rates).sum()

    best = optimize.minimize(cost, start, method="Nelder-Mead", tol=1e-9)
    return best.x, -best.fun


@pytest.mark.parametrize("losses", [[45, 36, 31, 9], [51, 30, 22, 0], [9, 9, 4, 1]])
def test_no_other_line_is_more_likely(losses, monkeypatch):
    monkeypatch.setattr(loss_line, "LEAST_P_VALUE", 0)
    line = fit(counts_of(SNRS, losses, BLOCKS))
    best, _ = most_likely(losses, [2.5, 5])
    assert [line.z_at(2.5).value, line.slope] == pytest.approx(best, rel=1e-5)


def test_the_p_value_agrees_with_likelihood_ratios(monkeypatch):
    monkeypatch.setattr(loss_line, "LEAST_P_VALUE", 0)
    zigzag, bent = [45, 25, 42, 6], [60, 28, 24, 13]
    ratio = stats.binom.logpmf(zigzag, BLOCKS, zigzag / BLOCKS).sum()
    ratio -= most_likely(zigzag, [2.5, 5])[1]
    found = fit(counts_of(SNRS, zigzag, BLOCKS)).p_value
    assert found == pytest.approx(2 * stats.chi2.sf(2 * ratio, 2), rel=1e-4)
    ratio = most_likely(bent, [2.5, 5, 1])[1] - most_likely(bent, [2.5, 5])[1]
    found = fit(counts_of(SNRS, bent, BLOCKS)).p_value
    assert stats.chi2.isf(found / 2, 1) == pytest.approx(2 * ratio, rel=0.1)  # Two forms of a test.


@pytest.mark.parametrize("snr_db", [2.5, 2.7, 3.1])
def test_the_scatter_alone_covers_a_straight_truth_95_times_in_100(snr_db, monkeypatch):
    monkeypatch.setattr(loss_line, "MOST_BEND", 0)
    rates = [line.loss_rate(snr_db) for line in lines(straight, 600)]
    assert 585 <= len(rates) < 600  # One in a hundred is refused.
    assert 0.93 < np.mean([rate.low < straight(snr_db) < rate.high for rate in rates]) < 0.975
    assert 0.44 < np.mean([rate.value < straight(snr_db) for rate in rates]) < 0.56


def test_the_allowance_covers_a_truth_that_bends_beyond_the_counts():
    def bent(snr_db):
        return straight(snr_db - loss_line.BEND * np.maximum(snr_db - SNRS[-1], 0))

    found = lines(bent, 200, blocks=100 * BLOCKS)
    assert np.mean([bent(3.0) < line.loss_rate(3.0).high for line in found]) > 0.95
    assert all(line.loss_rate(3.0).value < bent(3.0) / 10 for line in found)


@pytest.mark.parametrize(("slope", "share"), [(0.4, 0.5), (1.0, 0.4), (2.0, 0.2), (8.0, 0.15)])
def test_a_flatter_line_is_allowed_a_greater_bend(slope, share):
    z = loss_line.LossLine(0, 3, slope, 0, 0, reach_db=1, p_value=1).z_at(3)
    assert (z.value - z.low) / (2 * slope) == pytest.approx(share)


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.25, 1])
def test_four_times_the_counts_mostly_lift_a_refusal_that_may_be_chance(share):
    draw, blocks, lifted = np.random.default_rng(2), (share * BLOCKS).astype(int), []
    for losses in draw.binomial(blocks, straight(SNRS), (5000, len(SNRS))):
        if (first := refusal_of(losses, blocks)) and first.may_be_chance:
            more = draw.binomial(3 * blocks, straight(SNRS))
            lifted.append(refusal_of(losses + more, 4 * blocks) is None)
    assert len(lifted) >= 20
    assert np.mean(lifted) > 0.8


def test_a_plateau_is_refused_however_well_it_is_counted():
    snrs = np.arange(-24.0, 9, 4)
    losses = np.round(10**6 * stats.norm.sf(2.7 + 0.01 * snrs))
    with pytest.raises(NoLine, match="do not show that losses fall") as refusal:
        fit(counts_of(snrs, losses, [10**6] * len(snrs)))
    assert not refusal.value.may_be_chance


def test_a_floor_of_losses_among_the_counts_is_refused():
    snrs, blocks = np.array([*SNRS, 2.7, 2.8]), np.array([*BLOCKS, 30000, 30000])
    assert len(lines(lambda snr_db: straight(snr_db) + 4e-4, 100, snrs, blocks)) < 10


@pytest.mark.parametrize(
    ("losses", "reason"),
    [
        ([0, 0, 0, 0], "too few losses"),
        ([8, 6, 4, 1], r"too few losses were counted \(19,"),
        ([45, 36, 0, 0], r"too few SNRs have losses \(2,"),
        ([3, 8, 20, 25], "do not show that losses fall"),
        ([3, 16, 80, 200], "do not show that losses fall"),
        ([45, 2, 60, 1], "do not fit a line"),
        ([3000, 1, 20000, 1], "do not fit a line"),
    ],
)
def test_counts_that_allow_no_prediction(losses, reason):
    with pytest.raises(NoLine, match=reason):
        fit(counts_of(SNRS, losses, BLOCKS))


def test_counts_far_above_the_losses_change_nothing():
    near = fit(counts_of(SNRS, [45, 36, 31, 9], BLOCKS))
    far = fit(counts_of([*SNRS, 4, 200, 201], [45, 36, 31, 9, 0, 0, 0], [*BLOCKS, 2000, 2000, 0]))
    assert vars(far) == pytest.approx(vars(near))
    assert far.loss_rate(-300).low == 1
    assert far.loss_rate(300).high == 0
