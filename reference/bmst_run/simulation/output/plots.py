"""Pictures of results: error rates, required SNRs, loss rates and constellations."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.capacity import capacity, shannon_limit
from bmst_run.analysis.quantity import Quantity
from bmst_run.analysis.snr_scales import eb_n0_db, es_n0_db
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_SNR_DB, within
from bmst_run.files.tables.curves import SCALES, OtherCurve, Scale
from bmst_run.simulation.intervals import clopper_pearson
from bmst_run.simulation.losses.line import z_of
from bmst_run.simulation.output.figures import caption, new_figure
from bmst_run.simulation.results import ErrorMeasure, Point, Results
from bmst_run.spec.signal_set import SignalSet

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bmst_run.simulation.losses.prediction import LossPrediction

MAX_CURVES = 40
MARKERS = "osD^PX*"
GRID_POINTS = 40
SNR_LABEL = "SNR, dB: signal energy over noise variance, per real dimension"
CHANNEL_NAMES = {"awgn": "AWGN", "rayleigh": "Rayleigh"}


def error_rate_figure(
    curves: Iterable[Results],
    measure: ErrorMeasure = "ser",
    title: str = "",
    limits: bool = True,
    target: object = None,
    others: Sequence[OtherCurve] = (),
    scale: Scale = "snr",
) -> "Figure":
    """Error rates with their intervals, union bounds (of the SER), Shannon limits and a target.

    Where no frame was lost, the interval is the floor's. A point with no error is a triangle at
    its upper end. A BICM curve has the colour of the matching BMST-RUN curve. `others` are
    curves of other simulators, which must have this measure and this scale.
    """
    curves = [curve for curve in curves if curve.points]
    count = len(_counted([*curves, *others]))
    aim = math.inf if target is None else float(inputs.target(target))
    figure = new_figure(9, max(5, 0.2 * count + 1.5), title)
    axes, points = figure.subplots(), [point for curve in curves for point in curve.points]
    shifts = [_shift(curve, scale) for curve in curves]
    limit_of = [_limit(curve) + _shift(curve, scale) if limits else math.nan for curve in curves]
    marks = [_marks(other, measure, scale) for other in others]
    snrs = [point.snr_db + _shift(curve, scale) for curve in curves for point in curve.points]
    span = _span([*snrs, *limit_of, *(x for mark in marks for x, _ in mark)], margin=0.3)
    seen = [rate or high for rate, _, high in (point.seen_rate(measure) for point in points)]
    least = min([*seen, *(rate for mark in marks for _, rate in mark)])
    legend, notes, coupled = [], dict[str, Any](), any(curve.memory for curve in curves)
    styles = _paired_styles(curves)
    for curve, shift, limit, style in zip(curves, shifts, limit_of, styles, strict=True):
        legend.append((_draw_rates(axes, curve.points, measure, shift, style), curve.label))
        if bound := _bound(curve, measure, span, shift):
            axes.plot(*zip(*bound, strict=True), "--", color=style["color"], linewidth=0.9)
            notes["union bound" + ", genie-aided" * coupled] = {"linestyle": "--"}
        if not math.isnan(limit):
            axes.axvline(limit, linestyle=":", color=style["color"], linewidth=1.4)
            notes["Shannon limit"] = {"linestyle": ":"}
    for index, (other, mark) in enumerate(zip(others, marks, strict=True), len(curves)):
        look = {"markersize": 4.5, "linewidth": 1.3, **_style(index)}
        legend.append((axes.plot(*zip(*mark, strict=True), **look)[0], other.label))
    bars = "95% interval" + " (the floor's, where no frame was lost)" * coupled
    notes |= {bars: {"linestyle": "", "marker": "|", "markersize": 10}} if curves else {}
    if not all(point.errors for point in points):
        notes["no error: upper end"] = {"linestyle": "", "marker": "v", "fillstyle": "none"}
    legend += [(axes.plot([], [], color="0.3", **look)[0], note) for note, look in notes.items()]
    if target is not None:
        legend.append((axes.axhline(aim, color="black", linewidth=0.9), f"target {aim:g}"))
    axes.set(yscale="log", ylim=(min(least, aim) / 8, 1), xlim=(span[0], span[-1]))
    return _finished(figure, axes, measure.upper(), legend, scale)


def _shift(curve: Results, scale: Scale) -> float:
    """The dB to add to the SNR of equation (3) to put it on another scale."""
    dimension = len(curve.constellation[0])
    per_bit = eb_n0_db(0, dimension, curve.bits_per_signal)
    return {"snr": 0.0, "esn0": es_n0_db(0, dimension), "ebn0": per_bit}[scale]


def _bound(
    curve: Results, measure: ErrorMeasure, span: Sequence[float], shift: float
) -> list[tuple[float, float]]:
    if curve.basic_code != "RUN":  # The results hold its bound, and not its codewords.
        return sorted((p.snr_db + shift, p.genie_bound or math.nan) for p in curve.points)
    if measure != "ser" or curve.bicm:
        return []
    given = _signals(curve), (curve.P, curve.Q), curve.memory
    bound = partial(genie_bound, *given, channel=curve.channel, digits=4)
    return list(zip(span, _values(bound, [round(x - shift, 6) for x in span]), strict=True))


def _marks(curve: OtherCurve, measure: ErrorMeasure, scale: Scale) -> list[tuple[float, float]]:
    """The points at which another simulator saw errors."""
    if scale not in curve.snrs:
        has = " or ".join(f"--axis {name}" for name in curve.snrs)
        message = f"{curve.label} has no column of {SCALES[scale]}, and its code is not known"
        raise BmstError("invalid_value", f"{message}: add that column, or pass {has}")
    if not any(rates := curve.rates.get(measure, [])):
        raise BmstError("invalid_value", f"{curve.label} has no {measure.upper()} above 0")
    return sorted((x, rate) for x, rate in zip(curve.snrs[scale], rates, strict=True) if rate)


def required_snr_figure(
    curves: Iterable[Results], target: object, measure: ErrorMeasure = "ser", title: str = ""
) -> "Figure":
    """The SNR at which each curve meets the target, against the capacity of its signal set."""
    curves, aim = _counted([c for c in curves if c.points]), float(inputs.target(target))
    systems = defaultdict[tuple[Any, ...], list[Results]](list)
    for curve in curves:
        systems[curve.constellation, curve.channel, curve.bicm].append(curve)
    marks = [[(_required(c, aim, measure), c.bits_per_signal) for c in s] for s in systems.values()]
    span = _span([*(snr for mark in marks for snr, _ in mark), *map(_limit, curves)], margin=2)
    figure = new_figure(9, 5, title)
    axes, legend, drawn = figure.subplots(), [], set()
    for index, ((first, *_), mark) in enumerate(zip(systems.values(), marks, strict=True)):
        name = f"{first.signal_set or 'points'}, {CHANNEL_NAMES[first.channel]}"
        style = _style(index)
        if (place := (first.constellation, first.channel)) not in drawn:
            drawn.add(place)
            bits = partial(capacity, _signals(first), channel=first.channel, digits=4)
            (line,) = axes.plot(span, _values(bits, span), color=style["color"], linewidth=1.1)
            legend.append((line, f"capacity of {name}"))
        (line,) = axes.plot(*zip(*mark, strict=True), linestyle="", fillstyle="none", **style)
        scheme = "BMST-BICM" if first.bicm else "BMST-RUN"
        legend.append((line, f"{scheme} at {measure.upper()} {aim:g}"))
    axes.set(xlim=(span[0], span[-1]), ylim=(0, None))
    return _finished(figure, axes, "bits a signal", legend)


def loss_figure(found: "LossPrediction") -> "Figure":
    """The counted loss rates and the predicted ones, on a scale that makes their law a line."""
    figure = new_figure(9, 5, found.label)
    axes, line = figure.subplots(), found.line
    counts = [count for count in found.counts if count.blocks_at_risk]
    for count in counts:
        low, high = clopper_pearson(count.losses, count.blocks_at_risk)
        _draw_interval(axes, count.snr_db, -z_of(low) if count.losses else None, -z_of(high), "C0")
    seen = [(c.snr_db, -z_of(c.losses / c.blocks_at_risk)) for c in counts if c.losses]
    (dots,) = axes.plot([snr_db for snr_db, _ in seen], [y for _, y in seen], "o", color="C0")
    legend: list[Any] = [(dots, "counted, with its 95% interval")]
    if len(seen) < len(counts):
        (triangle,) = axes.plot([], [], "v", color="C0", fillstyle="none")
        legend.append((triangle, "no loss: upper end"))
    if line:
        least = [] if found.least_snr_db is None else [found.least_snr_db]
        snrs = [count.snr_db for count in counts] + [point.snr_db for point in found.points]
        span = _span(snrs + least, margin=0.3 / line.slope)
        middle, lows, highs = zip(*([-z for z in line.z_at(x)] for x in span), strict=True)
        legend.append((axes.plot(span, middle, "--", color="C1")[0], "predicted"))
        band = axes.fill_between(span, lows, highs, color="C1", alpha=0.15, linewidth=0)
        legend.append((band, "its 95% interval"))
        for snr_db in least:
            mark = axes.axvline(snr_db, linestyle=":", color="black")
            legend.append((mark, f"predicted least SNR for an SER of {found.target:g}"))
        axes.set_xlim(span[0], span[-1])
    bottom = max(min(axes.get_ylim()[0], -4), -z_of(1e-30))
    powers = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30]
    axes.set_yticks([-z_of(10.0**-power) for power in powers], [f"$10^{{-{x}}}$" for x in powers])
    axes.set_ylim(bottom, -z_of(0.1))
    return _finished(figure, axes, "losses a block", legend)


def constellation_figure(signal_sets: SignalSet | Iterable[SignalSet], title: str = "") -> "Figure":
    """Signal sets of one or two dimensions, with each point's symbol beside it."""
    sets = [signal_sets] if isinstance(signal_sets, SignalSet) else list(signal_sets)
    if (dimension := max(signals.dimension for signals in _counted(sets))) > 2:
        raise BmstError("unsupported", f"a picture has two dimensions, not {dimension}")
    q = max(signals.q for signals in sets)
    columns = 1 if dimension == 1 else min(len(sets), 3)
    width = min(max(6, 0.4 * q), 24) if dimension == 1 else max(4, 0.55 * math.sqrt(q))
    rows = -(-len(sets) // columns)
    figure = new_figure(width * columns, rows * (1.3 if dimension == 1 else width) + 0.2, title)
    for index, signals in enumerate(sets, 1):
        _draw_constellation(figure.add_subplot(rows, columns, index), signals)
    return figure


def _draw_constellation(axes: "Axes", signals: SignalSet) -> None:
    symbols = defaultdict(list)
    for symbol, point in enumerate(signals.coordinates()):
        symbols[(*point, 0.0)[:2]].append(str(symbol))
    axes.axhline(0, color="0.8", linewidth=0.8)
    axes.plot(*zip(*symbols, strict=True), "o", markersize=5)
    size = 10 if signals.q <= 32 else 7
    for (x, y), names in symbols.items():
        look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": size}
        axes.annotate(",".join(names), (x, y), (0, 5), **look)
    axes.set_title(caption(signals.name, 40), parse_math=False, fontsize=11)
    if signals.dimension == 1:
        axes.set(yticks=[], ylim=(-1, 1.5))
        axes.spines[["left", "right", "top"]].set_visible(False)
    else:
        axes.axvline(0, color="0.8", linewidth=0.8, zorder=1)
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.12)


def _draw_rates(
    axes: "Axes", points: Sequence[Point], measure: ErrorMeasure, shift: float, style: Any
) -> Any:
    rows = sorted((point.snr_db + shift, *point.seen_rate(measure)) for point in points)
    for snr, rate, low, high in rows:
        _draw_interval(axes, snr, low if rate else None, high, style["color"])
    snrs, rates = [row[0] for row in rows], [row[1] or math.nan for row in rows]
    return axes.plot(snrs, rates, markersize=4.5, linewidth=1.3, **style)[0]


def _draw_interval(axes: "Axes", snr: float, low: float | None, high: float, color: str) -> None:
    """A bar, or if nothing was counted, a triangle at the upper end."""
    if low is None:
        axes.plot(snr, high, "v", color=color, fillstyle="none")
    else:
        axes.plot([snr, snr], [low, high], "_-", color=color, linewidth=0.8, alpha=0.7)


def _finished(
    figure: "Figure", axes: "Axes", ylabel: str, legend: list[Any], scale: Scale = "snr"
) -> "Figure":
    axes.set(xlabel=SNR_LABEL if scale == "snr" else f"{SCALES[scale]}, dB", ylabel=ylabel)
    axes.grid(color="0.9")
    handles, labels = zip(*legend, strict=True)
    box = axes.legend(handles, ["-"] * len(labels), loc="upper left", bbox_to_anchor=(1, 1))
    box.set_frame_on(False)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=caption(label, 38), parse_math=False, fontsize=8.5)
    return figure


def _counted(items: list[Any]) -> list[Any]:
    if not within(len(items), MAX_CURVES, "the number of things in one picture"):
        raise BmstError("wrong_length", "there is nothing to plot")
    return items


def _style(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "marker": MARKERS[index % len(MARKERS)]}


def _paired_styles(curves: Sequence[Results]) -> list[dict[str, Any]]:
    """The style of each curve.

    A BMST-RUN and a BICM curve of one signal set, channel, rate and memory share a style.
    """
    systems = [(c.constellation, c.channel, c.P / c.Q, c.memory) for c in curves]
    seen, numbers = Counter[tuple[Any, ...]](), dict[tuple[Any, ...], int]()
    styles = []
    for curve, system in zip(curves, systems, strict=True):
        seen[system, curve.bicm] += 1
        number = numbers.setdefault((system, seen[system, curve.bicm]), len(numbers))
        hollow = {"linestyle": "-.", "markerfacecolor": "white"} if curve.bicm else {}
        styles.append(_style(number) | hollow)
    return styles


def _span(snrs: Iterable[float], margin: float) -> list[float]:
    """Evenly spaced SNRs that reach a little past these."""
    known = [snr for snr in snrs if not math.isnan(snr)]
    low, high = max(min(known) - margin, -MAX_SNR_DB), min(max(known) + margin, MAX_SNR_DB)
    return [round(low + (high - low) * i / GRID_POINTS, 6) for i in range(GRID_POINTS + 1)]


def _signals(curve: Results) -> SignalSet:
    points = curve.constellation
    return SignalSet(points, curve.signal_set, many_to_one=len(set(points)) < len(points))


def _limit(curve: Results) -> float:
    """The Shannon limit, or NaN if there is none or it is too costly."""
    limit = partial(shannon_limit, _signals(curve), channel=curve.channel, digits=4)
    return _values(limit, [(curve.P, curve.Q)])[0]


def _values(function: Callable[[Any], Quantity], arguments: Sequence[Any]) -> list[float]:
    """The function at each argument, or NaN where the analysis refuses it."""
    values = []
    for argument in arguments:
        try:
            values.append(float(function(argument)))
        except BmstError as error:
            if error.code not in ("no_limit", "too_large"):
                raise
            values.append(math.nan)
    return values


def _required(curve: Results, target: float, measure: ErrorMeasure) -> float:
    if (snr := curve.required_snr(target, measure)) is None:
        message = f"{curve.label} needs a point on each side of {measure.upper()} {target:g}"
        raise BmstError("invalid_target", message)
    return snr
