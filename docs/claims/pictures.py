"""The pictures of claims.md, from the files in results/."""

from dataclasses import replace

import curves
from PIL import Image

from bmst_run.simulation.figures import save_figure
from bmst_run.simulation.plots import error_rate_figure, required_snr_figure


def labeled(chosen):
    return [replace(curve.results(), label=curve.label) for curve in chosen]


def error_rates(chosen, title, **options):
    return lambda: error_rate_figure(labeled(chosen), title=title, **options)


PICTURES = {
    "3-pam": error_rates(curves.PAM3, "The paper's six 3-PAM codes, L = 1000"),
    "16-qam": error_rates(curves.DELAYS, "16-QAM at two decoding delays"),
    "16-pam": error_rates(
        curves.with_rivals(curves.UNIFORM, curves.SHAPED), "16-PAM: shaping and labelings"
    ),
    "run": error_rates(curves.RUN, "RUN codes", limits=False),
    "mappings": error_rates(curves.MAPPINGS, "Repetition codes on 4-PAM", limits=False),
    "bicm": error_rates(curves.PAM4 + curves.BICM, "BMST-RUN and BMST-BICM", measure="ber"),
    "bicm-capacity": lambda: required_snr_figure(labeled(curves.PAM4 + curves.BICM), 1e-4, "ber"),
}


def draw(name, folder=curves.HERE):
    """Saves a picture with a palette, which makes it a third of the size."""
    path = folder / f"{name}.png"
    save_figure(PICTURES[name](), path)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)
