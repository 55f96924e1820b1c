"""The pictures of claims.md and losses.md, from the stored files."""

from dataclasses import replace

import curves
from PIL import Image

from bmst_run.simulation.output.figures import save_figure
from bmst_run.simulation.output.plots import error_rate_figure, loss_figure


def error_rates(chosen, title, **options):
    def figure():
        labeled = [replace(curve.results(), label=curve.label) for curve in chosen]
        return error_rate_figure(labeled, title=title, **options)

    return figure


def law():
    """The line from the frequent losses of the smallest code, against all of its counts."""
    curve = next(iter(curves.LAW))
    found = curve.prediction()
    rare = (
        replace(found.counts[0], snr_db=snr, losses=p.lost_frames, blocks_at_risk=p.blocks_at_risk)
        for snr, p in curve.points().items()
    )
    counts = (*(count for count in found.counts if count.losses), *rare)
    line = curve.shallow_line()
    return loss_figure(replace(found, counts=counts, line=line, points=(), least_snr_db=None))


PICTURES = {
    "law": law,
    "3-pam": error_rates(curves.PAM3, "The paper's six 3-PAM codes, L = 1000", target=1e-4),
    "run": error_rates(curves.RUN, "RUN codes", limits=False),
    "mappings": error_rates(curves.MAPPINGS, "Repetition codes on 4-PAM", limits=False),
    "bicm": error_rates(
        curves.RIVALS, "BMST-RUN and BMST-BICM on Gray 4-PAM, L = 1000", measure="ber"
    ),
}


def draw(name, folder=curves.HERE):
    """Saves a picture with a palette, which makes it a third of the size."""
    path = folder / f"{name}.png"
    save_figure(PICTURES[name](), path)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)
