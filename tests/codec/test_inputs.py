"""Arrays as people hold them, and what `Codec` says of wrong ones."""

import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra import numpy as arrays

from bmst_run import BmstError, Codec
from tests.codec.frames import assert_same, codec_of, noisy
from tests.conftest import needs_compiler
from tests.simulation.systems import system

pytestmark = [needs_compiler, pytest.mark.filterwarnings("error")]

ONES, Y = np.ones((4, 12, 3)), {"samples": np.ones((4, 12)), "noise_variance": 1}


def with_entry(array, at, value):
    changed = array.astype(object if value is None else np.result_type(array, value))
    changed[at] = value
    return changed


@pytest.mark.parametrize(
    "held",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        list,
        np.ma.array,
        lambda x: x.repeat(2, -1)[..., ::2],
        lambda x: x[::-1].copy()[::-1],
        *(lambda x, kind=kind: x.astype(kind) for kind in (">f8", ">i2", "f2", "u1", "g", object)),
        np.vectorize(lambda x: Fraction(int(x)), [object]),
    ],
)
def test_an_array_means_the_same_however_it_is_held(held):
    codec, fixed = codec_of(), codec_of(format="6,2")
    values = np.random.default_rng(0).integers(1, 9, ONES.shape)
    message, y = values[:, :8, 0] % 3, values[..., 1]
    assert (codec.encode(held(message)) == codec.encode(message)).all()
    assert_same(codec.decode(held(values)), codec.decode(values), rtol=0)
    assert_same(fixed.decode(costs=held(values)), fixed.decode(costs=values), rtol=0)
    channel = {"samples": y, "noise_variance": y + 1, "gains": values[..., 2], "dither": y % 3}
    found = codec.decode(**{name: held(x) for name, x in channel.items()})
    assert_same(found, codec.decode(**channel), rtol=0)


@pytest.mark.parametrize("name", ["3-pam", "4-qam"])
@pytest.mark.parametrize("flat", [np.ravel, lambda x: x.reshape(-1, 1), lambda x: list(x.flat)])
def test_a_frame_may_be_one_flat_list(name, flat):
    codec = codec_of(name)
    frame = noisy(codec)
    symbols, (y, variance, dither) = codec.encode(frame.message), frame.channel.values()
    assert (codec.encode(flat(frame.message)) == symbols).all()
    signals = codec.modulate(flat(symbols), flat(dither))
    assert np.array_equal(signals, flat(codec.modulate(symbols, dither)))
    found = codec.decode(samples=flat(y), noise_variance=variance, dither=flat(dither))
    assert_same(found, codec.decode(**frame.channel), rtol=0)
    assert_same(codec.decode(frame.likelihoods.reshape(-1, codec.q)), found)


def test_a_message_may_be_values_of_a_simulator():
    LogicArray = pytest.importorskip("cocotb.types").LogicArray
    codec, binary = codec_of("4-pam", B=1), codec_of("bpsk", B=2)
    assert (codec.encode([[LogicArray("10"), LogicArray("11")]]) == codec.encode([[2, 3]])).all()
    assert (binary.encode([LogicArray("1000")]) == binary.encode([[1, 0, 0, 0]])).all()
    with pytest.raises(BmstError, match=re.escape("message[0][1] = None is not a number")):
        codec.encode([[LogicArray("10"), LogicArray("1X")]])


def test_bits_and_hard_decisions_may_be_truth_values():
    codec = codec_of("bpsk")
    message = noisy(codec).message
    symbols = codec.encode(message == 1)
    assert (codec.decode(symbols[..., None] == [0, 1]).message == message).all()


@pytest.mark.parametrize("name", ["3-pam", "4-qam"])
@pytest.mark.parametrize("n", [1, 2, 12])
def test_an_axis_of_coordinates_is_not_taken_for_a_batch(name, n):
    codec = codec_of(name, P=1, Q=1, B=n)
    for batch in (), (2,):
        channel = noisy(codec, blocks=1, batch=batch).channel
        apart = channel | {"samples": channel["samples"][..., None].view(float)}
        assert_same(found := codec.decode(**apart), codec.decode(**channel))
        assert found.message.shape == (*batch, 1, n)


def test_a_last_axis_of_one_may_be_dropped_as_matlab_does():
    codec, message = codec_of(P=1, Q=3, B=1), np.array([[0, 1, 2], [2, 2, 1]])
    assert (codec.encode(message) == codec.encode(message[..., None])).all()


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ({}, "invalid_value", "exactly one of"),
        ({"likelihoods": ONES, **Y}, "invalid_value", "exactly one of"),
        ({"likelihoods": ONES, "dither": 0}, "invalid_value", "dither can only go with samples"),
        ({"likelihoods": ONES[:, 1:]}, "wrong_length", "shape [4][11][3]; expected [L+m][12][3]"),
        ({"likelihoods": ONES.T}, "wrong_length", "reverse order"),
        ({"likelihoods": ONES[:1]}, "wrong_length", "at least m + 1 = 2 blocks"),
        ({"likelihoods": 3}, "wrong_length", "likelihoods is one number"),
        ({"likelihoods": []}, "wrong_length", "the shape [0]"),
        ({"likelihoods": "file.npy"}, "wrong_type", "not text"),
        ({"likelihoods": {}}, "wrong_type", "is not a number"),
        ({"likelihoods": ONES * 1j}, "wrong_type", "not complex numbers"),
        ({"likelihoods": [[[1, 2, 3], [1, 2]]]}, "wrong_length", "likelihoods[0][1] has 2 entries"),
        ({"likelihoods": [[[10**400] * 3]]}, "too_large", "outside binary64"),
        (
            {"likelihoods": with_entry(ONES, (2, 5, 1), np.nan)},
            "not_finite",
            "likelihoods[2][5][1] = nan is not finite; expected [L+m][12][3]",
        ),
        ({"likelihoods": with_entry(ONES, (3, 0, 2), -1)}, "negative_weight", "[3][0][2] = -1.0"),
        ({"likelihoods": with_entry(ONES, (1, 7), 0)}, "contradiction", "[1][7] is all zeros"),
        ({"likelihoods": with_entry(ONES, (1, 1, 1), None)}, "wrong_type", "[1][1][1] = None"),
        (
            {"likelihoods": np.ma.masked_equal(with_entry(ONES, (1, 2), 0), 0)},
            "invalid_value",
            "[1][2][0] is masked",
        ),
        ({"likelihoods": list(np.ma.masked_equal(ONES, 1))}, "invalid_value", "is masked"),
        ({"llrs": ONES[..., 0]}, "invalid_value", "q = 2"),
        ({"costs": ONES}, "invalid_value", "fixed-point format"),
        ({"samples": ONES[..., 0]}, "invalid_variance", "need a noise_variance"),
        (Y | {"samples": ONES}, "wrong_length", "expected [L+m][12]"),
        (Y | {"samples": Y["samples"] * 1e200}, "too_large", "samples[0][0] = 1e+200"),
        (Y | {"samples": Y["samples"] > 0}, "wrong_type", "not truth values"),
        (Y | {"noise_variance": 0}, "invalid_variance", "noise_variance = 0 is not positive"),
        (Y | {"noise_variance": np.ones(4)}, "wrong_length", "one for each signal: [4][12]"),
        (Y | {"gains": 1j}, "wrong_type", "needs complex samples"),
        (Y | {"gains": np.inf}, "not_finite", "gains = inf"),
        (Y | {"dither": np.full((4, 12), 3)}, "symbol_out_of_range", "dither[0][0] = 3 is outside"),
        (Y | {"dither": 0.5}, "wrong_type", "not an integer"),
        (
            Y | {"samples": np.ones((4, 4, 12)), "gains": np.ones((4, 1))},
            "wrong_length",
            "[4][4][12]",
        ),
    ],
)
def test_a_refusal_names_the_array_the_position_and_the_shape(arguments, code, words):
    with pytest.raises(BmstError, match=re.escape(words)) as raised:
        codec_of().decode(**arguments)
    assert raised.value.code == code


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: codec_of().encode(np.full((2, 8), 3)), "message[0][0] = 3 is outside 0..2"),
        (lambda: codec_of().encode(np.zeros(17)), "17 signals do not fill blocks of 8"),
        (lambda: codec_of().encode(np.zeros((0, 8))), "at least one block"),
        (lambda: codec_of().encode(np.broadcast_to(0, (10**8, 8))), "past the limit"),
        (lambda: codec_of().modulate(np.zeros((12, 2))), "expected [L+m][12]"),
        (lambda: codec_of("4-qam").decode(**Y), "complex [L+m][12], or real [L+m][12][2]"),
        (lambda: codec_of(format="6,2").decode(ONES), "not likelihoods"),
        (lambda: codec_of(format="6,2").decode(costs=ONES / 2), "0.5 is not an integer"),
        (lambda: codec_of(format="6,2").decode(costs=ONES.astype("u8") << 63), "past the limit"),
        (lambda: codec_of("bpsk", format="6,2").decode(llrs=ONES[..., 0] / 3), "round(4 * llr)"),
        (lambda: codec_of("4-pam", format="6,2", bicm=True), "not BMST-BICM"),
        (lambda: codec_of().stream(3).feed(ONES), "expected one block [12][3]"),
        (lambda: codec_of().stream(0), "at least 1"),
        (lambda: codec_of(engine="fast"), "auto, reference or native"),
        (lambda: codec_of(schedule=18), "must be a Schedule"),
        (lambda: Codec(system().code), "a CodeFile, a Design or a path"),
    ],
)
def test_a_mistaken_call_is_refused(call, words):
    with pytest.raises(BmstError, match=re.escape(words)):
        call()


def any_array(*shape):
    shapes = (
        st.just(shape) | st.just(shape) | arrays.array_shapes(min_dims=0, min_side=0, max_side=3)
    )
    kinds = arrays.floating_dtypes() | arrays.scalar_dtypes()
    return arrays.arrays(kinds, shapes)


@pytest.mark.parametrize("format", [None, "6,2"])
@given(
    st.fixed_dictionaries({"likelihoods": any_array(2, 2, 2)})
    | st.fixed_dictionaries({"costs": any_array(2, 2, 2)})
    | st.fixed_dictionaries({"llrs": any_array(2, 2)})
    | st.fixed_dictionaries(
        {"samples": any_array(2, 2), "noise_variance": st.floats(0) | any_array(2, 2)},
        optional={"gains": any_array(2, 2), "dither": any_array(2, 2)},
    )
)
def test_any_array_is_decoded_or_refused(format, arguments):
    try:
        found = codec_of("bpsk", format=format, P=1, Q=2, B=1).decode(**arguments)
    except BmstError:
        return
    assert np.isfinite(found.posteriors).all()
