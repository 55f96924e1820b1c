"""The pictures show the numbers that they are given."""

import math
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from bmst_run.simulation.output import plots
from bmst_run.simulation.output.figures import save_figure
from bmst_run.simulation.output.result_files import read_results
from bmst_run.spec.constellations import gallager, named, pam
from bmst_run.spec.signal_set import SignalSet
from tests.spec.strategies import refused

pytest.importorskip("matplotlib", reason="plots need the extra `plot`")

RESULTS = read_results(Path(__file__).parents[1] / "released/results.json")  # BPSK, 1/2, m = 2.


def with_rates(*rates):
    """Points at 0, 1, 2, ... dB. A rate of 0 has the upper end 1e-5."""
    first = RESULTS.points[0]
    points = (replace(first, snr_db=i, ser=r, ser_high=r or 1e-5) for i, r in enumerate(rates))
    return replace(RESULTS, points=tuple(points))


def lines(figure, **properties):
    def fits(line):
        return all(getattr(line, f"get_{name}")() == value for name, value in properties.items())

    return [line.get_xydata().tolist() for line in figure.axes[0].lines if fits(line)]


@pytest.mark.parametrize(
    ("rates", "target", "snr_db"),
    [
        ((1e-1, 1e-3), 1e-2, 0.5),
        ((1e-1, 1e-2), 1e-2, 1),
        ((1e-1, 1e-3, 1e-1, 1e-5), 1e-2, 2.25),
        ((1e-1, 0), 1e-3, 0.5),
        ((1e-1, 0), 1e-6, None),
        ((1e-1, 1e-2), 1e-3, None),
        ((1e-4, 1e-5), 1e-3, None),
    ],
)
def test_required_snr(rates, target, snr_db):
    assert with_rates(*rates).required_snr(target) == pytest.approx(snr_db)


def test_error_rates_with_intervals_bound_and_limit():
    figure = plots.error_rate_figure([RESULTS])
    *seen, clean = RESULTS.points
    assert lines(figure, marker="o")[0][:-1] == [[p.snr_db, p.ser] for p in seen]
    assert lines(figure, marker="_") == [
        [[p.snr_db, p.ser_low], [p.snr_db, p.ser_high]] for p in seen
    ]
    assert lines(figure, marker="v")[0] == [[clean.snr_db, clean.ser_high]]
    assert lines(figure, linestyle=":")[0][0][0] == pytest.approx(0.1871, abs=1e-4)
    for snr_db, bound in lines(figure, linestyle="--")[0]:
        assert bound == pytest.approx(math.erfc(math.sqrt(3 * 10 ** (snr_db / 10))) / 2, rel=1e-3)


def test_a_target_is_a_line_and_the_axis_and_legend_say_what_is_drawn():
    axes = (figure := plots.error_rate_figure([RESULTS], target="1e-9")).axes[0]
    assert lines(figure, color="black") == [[[0, 1e-9], [1, 1e-9]]]
    assert axes.get_ylim()[0] < 1e-9
    assert "per real dimension" in axes.get_xlabel()
    labels = {text.get_text() for text in axes.get_legend().get_texts()}
    assert {"target 1e-09", "union bound, genie-aided"} <= labels


def test_where_no_frame_was_lost_the_bar_is_the_floors():
    floor = {"floor_ser": 0.01, "floor_ser_low": 0.005, "floor_ser_high": 0.02}
    point = replace(RESULTS.points[0], ser=0.01, ser_low=0.004, ser_high=0.4, **floor)
    points = replace(point, snr_db=0, lost_frames=1), replace(point, snr_db=1, lost_frames=0)
    bars = lines(plots.error_rate_figure([replace(RESULTS, points=points)]), marker="_")
    assert bars == [[[0, 0.004], [0, 0.4]], [[1, 0.005], [1, 0.02]]]


def test_a_bicm_curve_has_the_colour_of_its_rival_and_no_others_share_one():
    other = replace(RESULTS, Q=3)
    curves = [RESULTS, other, RESULTS, replace(other, bicm=True), replace(RESULTS, bicm=True)]
    drawn = plots.error_rate_figure(curves, limits=False).axes[0].get_legend().get_lines()[:5]
    assert [line.get_color() for line in drawn] == ["C0", "C1", "C2", "C1", "C0"]
    assert [line.get_linestyle() for line in drawn] == ["-", "-", "-", "-.", "-."]


def test_rate_one_has_no_limit_and_bicm_no_bound():
    figure = plots.error_rate_figure([replace(RESULTS, P=2, bicm=True)])
    assert lines(figure, linestyle=":") == lines(figure, linestyle="--") == []


def test_required_snr_against_capacity():
    figure = plots.required_snr_figure([with_rates(1e-1, 1e-3, 1e-5)], "1e-4")
    assert lines(figure, marker="o") == [[[pytest.approx(1.5), 0.5]]]
    below = [snr_db for snr_db, bits in lines(figure, linestyle="-")[0] if bits < 0.5]
    assert 0.04 < max(below) < 0.1871


def test_each_point_carries_its_symbols():
    figure = plots.constellation_figure([named("4-pam"), gallager(pam(2), [1, 0, 1])])
    gray, shared = ({text.get_text(): text.xy[0] for text in axes.texts} for axes in figure.axes)
    assert (gray, shared) == ({"0": -3, "1": -1, "2": 3, "3": 1}, {"0,2": 1, "1": -1})


@pytest.mark.slow
def test_text_stays_text_and_files_repeat(tmp_path):
    label = "_$\\broken{$ <&>\x1b"
    for name in ("a.svg", "b.svg"):
        figure = plots.error_rate_figure([replace(RESULTS, label=label)], "ber", label, False)
        save_figure(figure, tmp_path / name)
    assert figure.axes[0].get_legend().get_texts()[0].get_text() == "_$\\broken{$ <&>\\x1b"
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_refusals(tmp_path, monkeypatch):
    with refused("wrong_length", "nothing to plot"):
        plots.error_rate_figure([with_rates()])
    with refused("too_large", "limit of 40"):
        plots.error_rate_figure([RESULTS] * 41)
    with refused("invalid_value", "no BER"):
        plots.error_rate_figure(
            [replace(RESULTS, points=[replace(RESULTS.points[0], ber=None)])], "ber"
        )
    with refused("invalid_target", "each side"):
        plots.required_snr_figure([RESULTS], 1e-9)
    with refused("unsupported", "two dimensions"):
        plots.constellation_figure(SignalSet([[0, 0, 1], [1, 0, 0]]))
    with refused("invalid_value", "must end in"):
        save_figure(plots.constellation_figure(pam(2)), tmp_path / "picture.txt")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with refused("unsupported", r"bmst-run\[plot\]"):
        plots.constellation_figure(pam(2))


@pytest.mark.parametrize(("scale", "shift"), [("ebn0", 1.7609), ("esn0", -3.0103)])
def test_another_axis_moves_the_points_the_bound_and_the_limit(scale, shift):
    curve = replace(RESULTS, Q=3)  # At rate 1/3, Eb/N0 is 3/2 times the SNR.
    plain, moved = (plots.error_rate_figure([curve], scale=x) for x in ("snr", scale))
    for look in ({"marker": "o"}, {"linestyle": "--"}, {"linestyle": ":"}):
        for (x, y), new in zip(lines(plain, **look)[0], lines(moved, **look)[0], strict=True):
            assert new == pytest.approx(
                [x + shift, y], rel=1e-3, abs=1e-4 * (y > 1e-3), nan_ok=True
            )
