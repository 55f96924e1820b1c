"""The stream that both engines offer, and the twin's answers to the protocol."""

import random
from array import array
from decimal import Decimal

import pytest

from bmst_run import FixedPoint, Schedule
from bmst_run.engines.link import Samples
from bmst_run.engines.reference import ReferenceStream
from bmst_run.engines.stream import Demapper, Receiver
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.decoder import NativeStream
from bmst_run.engines.twin.operations import native_operations
from bmst_run.protocol import server
from bmst_run.protocol.child import Child
from bmst_run.protocol.operations import reference_operations
from tests.conftest import needs_compiler
from tests.protocol.test_server import GOOD, request
from tests.simulation.systems import BMST, system
from tests.spec.strategies import refused

pytestmark = needs_compiler

OPENERS = [lambda receiver: NativeStream(library(), receiver), ReferenceStream]


@pytest.mark.parametrize(
    ("given", "format"),
    [({}, None), ({}, FixedPoint(7, 3)), ({"name": "8-psk", "Q": 3, "bicm": True}, None)],
)
def test_the_engines_give_the_same_targets_at_the_same_blocks(given, format):
    made, draw = system(**({"name": "3-pam", "memory": 2} | given)), random.Random(0)
    schedule = Schedule(2, 4, 3 if format else 0.01)
    receiver = Receiver(made.code, 5, schedule, made.bit_mapper, format, True, True)
    twin, reference = (opened(receiver) for opened in OPENERS)
    while not reference.finished:
        block = [draw.randint(1, 9) ** 2 for _ in range(receiver.shape[0] * receiver.shape[1])]
        for ours, theirs in zip(twin.feed(block), reference.feed(block), strict=True):
            assert ours[:2] == theirs[:2]
            assert len(ours.measures) == ours.iterations
            assert ours.measures == pytest.approx(theirs.measures, abs=1e-5)
            assert list(ours.posteriors) == pytest.approx(list(theirs.posteriors), rel=1e-4)


@pytest.mark.parametrize("opened", OPENERS)
def test_a_block_of_the_wrong_size_never_reaches_the_decoder(opened):
    stream = opened(Receiver(system(memory=0).code, 1))
    short = Samples(array("i", [0] * 8), array("d", [1] * 7))
    for block in ([1] * 15,), (short, Demapper([[-1], [1]], 1)):
        with refused("wrong_length"):
            stream.feed(*block)
    assert [target[:3] for target in stream.feed([1, 2] * 8)] == [(b"\1" * 4, 2, None)]
    with refused("no_frame"):
        stream.feed([1, 2] * 8)


def test_a_closed_decoder_is_not_called():
    stream = NativeStream(library(), Receiver(system(memory=0).code, 2, measures=True))
    next(steps := stream.steps([1, 2] * 8))
    stream.close()
    with refused("no_frame", "closed"):
        next(steps)


def test_each_set_of_operations_has_its_own_frame_and_may_tell_more():
    plain, telling = native_operations(library()), native_operations(library(), measures=True)
    start = GOOD["receive_start"] | {"noise_variance": Decimal("1.0"), "stop_threshold": None}
    plain["receive_start"](start)
    telling["receive_start"](start | {"posteriors": True})
    for _ in range(2):
        short, long = (ops["receive_block"](GOOD["receive_block"]) for ops in (plain, telling))
    assert short == {name: long[name] for name in ("message", "iterations")}
    assert len(long["measures"][0]) == 2

    reference = reference_operations("float")
    heard = reference["demap"](start | GOOD["receive_block"])["likelihoods"]
    expected = reference["decode"](start | {"likelihoods": [heard, heard]})["posteriors"]
    assert long["posteriors"][0][0] == pytest.approx(expected[0][0], rel=1e-5)


def test_a_member_of_any_type_gets_an_answer():
    operations = native_operations(library())

    def changed(value):
        yield from (None, "x", -1, 0, 1.5, 2**70, True, [], [[]], {})
        if isinstance(value, dict):
            for name in value:
                yield {key: x for key, x in value.items() if key != name}
                yield from (value | {name: x} for x in changed(value[name]))
        elif isinstance(value, list):
            yield from ([x, *value[1:]] for x in changed(value[0]))

    for op in operations:
        start = op.replace("_block", "_start")
        for given in changed(GOOD[op]):
            operations[start](GOOD[start])
            assert server.answer(operations, request(op, given)).keys() & {"output", "error"}


@pytest.mark.slow
def test_the_command_serves_the_twin():
    with Child([*BMST, "serve", "--engine", "native"]) as child:
        hello, given = child.call("hello", {}), GOOD["fixed_decode_trace"]
        assert (hello["precision"], len(hello["ops"])) == ("binary32", 20)
        expected = reference_operations()["fixed_decode_trace"](given)
        assert child.call("fixed_decode_trace", given) == expected
