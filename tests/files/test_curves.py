"""Other simulators' curves, and `bmst plot curves` on them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

from bmst_run.files.tables.curves import read_curve
from tests.cli.test_analysis import bmst  # noqa: F401 (a fixture)
from tests.spec.strategies import refused

# ruff: noqa: F811

OURS = Path(__file__).parents[1] / "released/results.json"
FRAME = pd.DataFrame({"snr_db": [0, 2.5], "ber": [0.0786, 0.0375]})
AFF3CT = """\
#    ** SNR min (dB) = 0
# ---------------------||------------------------------------------------------||---------
#  Signal Noise Ratio  ||   Bit Error Rate (BER) and Frame Error Rate (FER)    ||  Time
#         (SNR)        ||                                                      ||
# ----------|----------||----------|----------|----------|----------|----------||---------
#     Es/N0 |    Eb/N0 ||      FRA |       BE |       FE |      BER |      FER ||    ET/RT
#      (dB) |     (dB) ||          |          |          |          |          || (hhmmss)
# ----------|----------||----------|----------|----------|----------|----------||---------
      -3.01 |     0.00 ||      100 |      786 |      100 | 7.86e-02 | 1.00e+00 || 00h00'00
      -0.51 |     2.50 ||       10 |       30 |       10 | 3.00e-02 | 1.00e+00 || 00h00'01 *
      -0.51 |     2.50 ||      100 |      375 |      100 | 3.75e-02 | 1.00e+00 || 00h00'00
       9.99 |    13.00 ||      100 |        0 |        0 | 1.00e-04 | 1.00e-02 || 00h00'00  x
# End of the simulation.
"""


@pytest.fixture
def read(tmp_path):
    def run(text=None, name="theirs.txt"):
        if text is not None:
            (tmp_path / name).write_text(text)
        curve = read_curve(tmp_path / name)
        return curve.snrs, curve.rates

    return run


@pytest.mark.parametrize(
    "text",
    [
        "snr_db,ber\n0,0.0786\n2.5,0.0375",
        "BER of my decoder, 2 runs\n\nSNR (dB);BER;note\n0;7,86E-02;slow\n2,5;0,0375;\n;;\n",
        "# SNR [dB] BER\n0.0e+00 7.86e-02\n2.5e+00 3.75e-02",
        "SNR\t# errors\tBER\n0\t786\t0.0786\n2.5\t375\t0.0375 # last",
        "% snr ber\n0,0.0786\n2.5,0.0375",
        '"BER","SNR"\n"0,0786","0"\n"0,0375","2,5"',
        "| SNR | BER |\n|---|---|\n| 0 | 0.0786 |\n| 2.5 | 0.0375 |",
        "snr = [0 2.5];\nBER = [0.0786 0.0375];",
        '{"name": "mine", "snr": [0, 2.5], "ber": [0.0786, 0.0375]}',
        FRAME.to_csv(),
        FRAME.to_json(),
        FRAME.to_json(orient="records"),
    ],
)
def test_one_curve_in_many_forms(read, text):
    assert read(text) == ({"snr": [0, 2.5]}, {"ber": [0.0786, 0.0375]})


def test_binary_files(read, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"snr": [0, 2.5], "ber": [0.0786, 0.0375], "n": 7})
    np.savez(tmp_path / "a.npz", **FRAME)
    FRAME.to_excel(tmp_path / "a.xlsx")
    for name in ("a.mat", "a.npz", "a.xlsx"):
        assert read(name=name) == ({"snr": [0, 2.5]}, {"ber": [0.0786, 0.0375]})


def test_aff3ct(read):
    snrs = {"esn0": [-3.01, -0.51, 9.99], "ebn0": [0, 2.5, 13]}
    assert read(AFF3CT) == (snrs, {"ber": [0.0786, 0.0375, 0]})


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        ("0,0.0786\n2,0.0375", "bad_file", "no header that names an SNR.*such as snr_db,ber"),
        ("snr,fer\n0,0.5", "bad_file", "ser or ber"),
        (AFF3CT * 2, "bad_file", "line 19 starts a second curve"),
        ("m,snr,ber\n1,0,0.1\n2,0,0.01", "bad_file", "an SNR stands in it twice"),
        ("snr,ber,ber\n0,0.1,0.2", "bad_file", "'ber' twice"),
        ("snr,ber\n0,7.86", "invalid_value", "line 2: the error rate 7.86"),
        ("snr,ber\n0,0.1\n1,0.O1", "wrong_type", "line 3"),
        ("snr,ber\n0,0.1\n1", "bad_file", "line 3 does not have"),
        ("snr,ber\n#DIV/0!,0.1\n1,0.01", "wrong_type", "line 2"),
        ("snr,ber\n0,0", "bad_file", "no error rate above 0"),
    ],
    ids=range(10),
)
def test_refusals(read, text, code, cause):
    with refused(code, cause):
        read(text)


def test_the_command_draws_on_the_axis_that_all_files_have(bmst, monkeypatch):
    pytest.importorskip("matplotlib")
    from bmst_run.simulation.output import figures

    drawn = []
    monkeypatch.setattr(figures, "save_figure", lambda figure, _: drawn.append(figure.axes[0]))
    Path("aff3ct.txt").write_text(AFF3CT)
    FRAME.to_csv("plain.csv")
    said = bmst(f"plot curves {OURS} aff3ct.txt --no-limits -o a.png")
    assert "aff3ct: BER against Eb/N0, (0, 0.0786) (2.5, 0.0375)" in said
    assert (drawn[0].get_xlabel(), drawn[0].get_ylabel()) == ("Eb/N0, dB", "BER")
    assert [[0, 0.0786], [2.5, 0.0375]] in [x.get_xydata().tolist() for x in drawn[0].lines]
    assert "mine: BER against SNR" in bmst("plot curves plain.csv --label mine -o a.png")
    assert "pass --axis snr" in bmst("plot curves plain.csv --axis ebn0 -o a.png", status=2)
