"""`bmst encode` and `bmst decode`, on files of NumPy, of Octave and of text."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat
from typer.testing import CliRunner

from bmst_run import BmstError, Codec
from bmst_run.cli.app import app
from tests.conftest import needs_compiler
from tests.test_api import on_a_terminal

pytestmark = needs_compiler

OCTAVE = Path(__file__).with_name("octave")
MESSAGE = [[0, 1, 2, 3], [3, 3, 1, 0], [2, 0, 0, 1]]


@pytest.fixture(autouse=True)
def held(tmp_path, monkeypatch):
    """Works in a copy of Octave's files, and gives what they hold."""
    monkeypatch.chdir(shutil.copytree(OCTAVE, tmp_path / "work"))
    return {name: x for name, x in loadmat("v7.mat").items() if name[0] != "_"}


def bmst(line):
    command, *words = line.split()
    result = CliRunner().invoke(app, [command, "code.json", *words], catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("source", ["v7.mat", "text.mat", "message.csv"])
def test_it_encodes_as_octave_did(held, source):
    bmst(f"encode --message {source} -o symbols.npy")
    assert (np.load("symbols.npy") == held["symbols"]).all()


@pytest.mark.parametrize(
    "given",
    [
        "--likelihoods v7.mat",
        "--likelihoods text.mat",
        "--likelihoods likelihoods.txt --engine reference",
        "--samples v7.mat --gains v7.mat --dither v7.mat --noise-variance v7.mat",
        "--samples text.mat --gains text.mat --dither text.mat --noise-variance text.mat",
        "--samples samples.csv --dither v7.mat:dither --noise-variance 0.05 --gains 1",
        "--samples samples.csv --dither v7.mat --snr 13.0103",
    ],
)
def test_it_decodes_what_octave_wrote(held, given):
    bmst(f"decode {given} --stop-threshold never --max-iterations 1 -o out.npz")
    found = np.load("out.npz")
    assert (found["message"].tolist(), found["iterations"].tolist()) == (MESSAGE, [1] * 3)
    expected = Codec("code.json").decode(held["likelihoods"]).posteriors
    assert found["posteriors"] == pytest.approx(expected, abs=1e-6)


def test_costs_may_be_doubles_and_a_mat_file_gets_doubles():
    bmst("decode --costs v7.mat --fixed 7,3 -o out.mat")
    found = loadmat("out.mat")
    assert found["message"].tolist() == found["posteriors"].argmin(-1).tolist() == MESSAGE
    assert (found["message"].dtype, found["iterations"].shape) == (float, (3, 1))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_octave_reads_what_is_written():
    bmst("encode --message v7.mat --dither v7.mat -o sent.mat")
    bmst("encode --message v7.mat --dither v7.mat --modulate -o sent.csv")
    bmst("decode --samples sent.mat:signals --dither v7.mat --snr 9 -o out.mat")
    bmst("decode --samples sent.csv --dither v7.mat --snr 9 -o out.txt")
    script = """
        load v7.mat; sent = load('sent.mat'); out = load('out.mat');
        [~, best] = max(out.posteriors, [], 3);
        disp([isequal(sent.symbols, symbols), isequal(dlmread('sent.csv'), sent.signals), ...
              max(abs(sent.signals - samples ./ gains)(:)) < 1, ...
              isequal(out.message, load('out.txt'), best - 1, message)])
    """
    done = subprocess.run(["octave-cli", "-q", "--eval", script], capture_output=True, text=True)
    assert done.stdout.split() == ["1"] * 4, done.stderr


def test_a_capture_may_be_one_long_list(held):
    y = (held["samples"] / held["gains"]).ravel()
    np.save("complex.npy", y.astype("c8"))
    np.savetxt("numpy.txt", y)
    np.savetxt("qi.csv", np.stack([y.imag, y.real], 1), delimiter=",", header="Q,I", comments="")
    np.savetxt("dither.txt", held["dither"].ravel())
    for source in "complex.npy", "numpy.txt", "qi.csv":
        bmst(f"decode --samples {source} --dither dither.txt --snr 13 -o out.csv")
        assert np.loadtxt("out.csv", delimiter=",").tolist() == MESSAGE


def test_a_batch_keeps_its_axis():
    np.save("message.npy", [MESSAGE, MESSAGE[::-1]])
    bmst("encode --message message.npy --modulate -o sent.npy")
    bmst("decode --samples sent.npy --snr 9 -o out.npy")
    assert np.load("out.npy").tolist() == [MESSAGE, MESSAGE[::-1]]


def test_a_dither_that_is_not_used_gets_a_warning(caplog):
    bmst("decode --samples v7.mat --gains v7.mat --snr 13 -o out.npy")
    advice = "v7.mat also holds 'dither', which is used only if you pass --dither v7.mat"
    assert caplog.messages[0] == advice


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("decode", "exactly one of"),
        ("decode --samples v7.mat", "either --noise-variance or --snr"),
        ("decode --likelihoods v7.mat --snr 3", "only go with --samples"),
        ("decode --likelihoods none.npy", "cannot read none.npy"),
        ("decode --llrs v7.mat", "and no 'llrs': choose one"),
        ("decode --likelihoods v7.mat:dither", r"shape \[4\]\[6\]; expected \[L\+m\]\[6\]\[4\]"),
        ("decode --likelihoods message.csv", "3 signals do not fill blocks of 6"),
        ("decode --likelihoods cut.mat", "damaged or cut short"),
        ("decode --likelihoods pickled.npy", "pickled objects"),
        ("decode --samples v7.mat --noise-variance 0,5", "neither a number nor a file"),
        ("decode --likelihoods v7.mat:likelihoods -o v7.mat", "also an input"),
        ("decode --likelihoods v7.mat -o out.cf32", "is for signals"),
        ("decode --likelihoods v7.mat --dither-seed 1", "only go with --samples"),
        ("decode --likelihoods v7.mat --scale 2", "for samples or LLRs"),
        ("decode --samples v7.mat --snr 3 --scale nan", "a number other than 0"),
        ("decode --samples v7.mat --snr 3 --ebn0 3", "or --ebn0"),
        ("decode --samples v7.mat --ebn0 inf", "Eb/N0 must be finite"),
        ("decode --samples v7.mat --snr 3 --dither 0 --dither-seed 0", "either --dither or"),
        ("decode --samples v7.mat --snr 3 --dither-seed -1", "seed must be at least 0"),
        ("encode --message v7.mat --dither-seed 0", "add --modulate"),
        ("encode --message batch.npy -o out.cf32", "cannot hold a batch"),
        ("decode --likelihoods v7.mat -o out.xlsx", "end its name in"),
        ("encode --message batch.npy", "cannot hold a batch"),
        ("encode --message v7.mat --dither v7.mat", "add --modulate"),
        ("encode --message v7.mat:costs -o out.npy", r"v7.mat:costs: message\[0\]\[0\]\[\d\] = "),
    ],
)
def test_a_refusal_leaves_the_output_as_it_was(line, words):
    Path("cut.mat").write_bytes(Path("v7.mat").read_bytes()[:-99])
    np.save("pickled.npy", np.array([{}]))
    np.save("batch.npy", [MESSAGE])
    Path("out.txt").write_text("earlier")
    with pytest.raises(BmstError, match=words):
        bmst(line if " -o " in line else f"{line} -o out.txt")
    assert Path("out.txt").read_text() == "earlier"


@pytest.mark.slow
def test_a_terminal_sees_progress():
    assert b"Decoding" in on_a_terminal("decode", "code.json", "--likelihoods", "v7.mat", "-o", "u")
