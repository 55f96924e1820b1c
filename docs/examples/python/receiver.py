"""A receiver, served to `bmst check`. The demapper is its own, and the window decoder is ours."""

import math

from bmst_run import BmstCode, BmstError, Decoder, RunCode, Schedule, serve

frame = {}


def receive_start(given):
    if "bit_interleaver" in given:
        raise BmstError("unsupported", "no BICM")
    q, P, Q, B, interleavers = (given["code"][key] for key in ("q", "P", "Q", "B", "interleavers"))
    schedule = {x: given[x] for x in ("delay", "max_iterations", "stop_threshold") if x in given}
    code = BmstCode(RunCode(q, P, Q, B), interleavers)
    frame.update(given, decoder=Decoder(code, given["blocks"], Schedule(**schedule)))
    return {}


def likelihood(y, w, h):
    points, variance = frame["points"], frame["noise_variance"]
    squares = [math.dist(y, [h * x for x in point]) ** 2 for point in points[w:] + points[:w]]
    return [max(math.exp((min(squares) - each) / (2 * variance)), 1e-100) for each in squares]


def receive_block(given):
    gains = given.get("gains") or [1] * len(given["dither"])
    due = frame["decoder"].receive(list(map(likelihood, given["received"], given["dither"], gains)))
    return {
        "message": [block.message for block in due],
        "iterations": [block.iterations for block in due],
        "posteriors": [list(block.posteriors) for block in due],
    }


if __name__ == "__main__":
    operations = {"receive_start": receive_start, "receive_block": receive_block}
    serve(operations, name="my receiver", precision="binary64", validates=False)
