"""A fast decoder in floating or fixed point, with one size fault or none.

Run as `python faulty.py LIBRARY SETTINGS`, with the fields of `Settings` in JSON.
"""

import ctypes
import json
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from bmst_run import BmstError, serve

OPS = ("encode", "binary_encode", "decode", "binary_decode", "bicm_decode")
OPS += ("receive_start", "receive_block")
NONE = 2**30


@dataclass(frozen=True)
class Settings:
    bits: int = 0
    """W of a fixed-point decoder, or 0 for binary32."""
    fraction_bits: int = 3
    flooding: bool = False
    ties_to_last: bool = False
    only: dict | None = None
    """Members of a request that must have these values."""
    ops: tuple = OPS
    largest: dict | None = None
    # The faults.
    up_addresses: int = NONE
    down_addresses: int = NONE
    tables: int = NONE
    repeats: int = NONE
    copy_length: int = NONE
    window: int = NONE
    window_in_memories: int = NONE
    ring: int = NONE
    counter: int = NONE
    slots: int = NONE
    window_ring: bool = False
    """Whether the ring's length is a multiple of d+1."""
    iterations: int = NONE
    sum_bits: int = 0
    keeps_length: bool = False
    keeps_messages: bool = False
    cleared_edges: int = NONE
    table_offsets: int = NONE
    message_offsets: int = NONE
    cleared_entries: int = NONE
    settling_symbols: int = NONE
    keeps_variance: bool = False
    cost_nats: int = NONE
    reciprocal_bits: int = 0
    frame_iterations: int = NONE
    entries: tuple = ()
    """Each is (`up`, `down`, `both` or BICM's `bits`; interleaver; entry; value)."""


class Struct(ctypes.Structure):
    _fields_ = (
        ("sizes", ctypes.c_int * 11),
        ("format", ctypes.c_float * 2),
        ("arrays", ctypes.c_void_p * 8),
    )


def build(folder):
    """The library, or None without a compiler."""
    if not shutil.which("cc"):
        return None
    library, source = folder / "decoder.so", Path(__file__).with_name("decoder.c")
    subprocess.run(["cc", "-O3", "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
    return library


def command(library, **settings):
    return [sys.executable, __file__, str(library), json.dumps(asdict(Settings(**settings)))]


class Faulty:
    def __init__(self, library, settings):
        self.library, self.settings, self.first_length = ctypes.CDLL(str(library)), settings, None

    @property
    def operations(self):
        return {op: getattr(self, op) for op in self.settings.ops}

    def wiring(self, code):
        """q, the information symbol of each = node, and the interleavers each way."""
        its, tables = self.settings, code["interleavers"]
        P, Q = np.shape(code["generator"]) if "generator" in code else (code["P"], code["Q"])
        n, repeats = Q * code["B"], [Q // P + (i < Q % P) for i in range(P)]
        places = [(i, r) for i, times in enumerate(repeats) for r in range(times)]
        copy = [(i + (r >= its.repeats)) % P for i, r in places]
        copy = np.array(copy)[np.arange(Q) % its.copy_length]
        beyond = np.array([r >= its.repeats for _, r in places]) * (P == 1)
        origin = (np.add.outer(P * np.arange(code["B"]), copy + beyond) % (P * code["B"])).ravel()
        if its.reciprocal_bits:
            block = np.arange(n) * (2**its.reciprocal_bits // Q + 1) >> its.reciprocal_bits
            origin = (P * block + np.tile(copy, code["B"])) % (P * code["B"])
        tables = np.array(tables if "generator" in code else [range(n), *tables])
        tables = tables[np.minimum(np.arange(len(tables)), its.tables)]
        tables = tables.ravel()[np.arange(tables.size) % its.table_offsets].reshape(tables.shape)
        self.first_length = self.first_length or n
        ways = {"up": tables % its.up_addresses, "down": tables % its.down_addresses}
        if its.keeps_length:
            ways["up"] %= self.first_length
        for way, i, j, value in its.entries:
            for name in ways.keys() & ({"up", "down"} if way == "both" else {way}):
                ways[name][i, j] = value
        return code.get("q", 2), *(x.astype(np.int32) for x in (origin, ways["up"], ways["down"]))

    def encode(self, given):
        q, origin, up, _ = self.wiring(given["code"])
        message, m = np.array(given["message"]), len(up) - 1
        codeword = np.zeros((len(message) + m, len(origin)), int)
        for t, block in enumerate(message):
            reach = min(m, self.settings.counter - 1 - t % self.settings.counter) + 1
            codeword[t : t + reach] += block[origin[up[:reach]]]
        return {"codeword": (codeword % q).tolist()}

    def decode(self, given):
        blocks = len(given["likelihoods"]) - len(given["code"]["interleavers"])
        self.receive_start(given | {"blocks": blocks + ("generator" in given["code"])})
        output = {"message": [], "iterations": []}
        for block in given["likelihoods"]:
            self.take(-np.log(np.maximum(np.array(block, float), 1e-30)), output)
        return output

    binary_encode, binary_decode, bicm_decode = encode, decode, decode

    def receive_start(self, given):
        its = self.settings
        if any(given.get(name) != value for name, value in (its.only or {}).items()):
            raise BmstError("unsupported", "it is built for something else")
        q, origin, up, down = self.wiring(given["code"])
        (m, n), k = (len(up) - 1, len(origin)), origin.max() + 1
        if its.keeps_variance and hasattr(self, "given"):
            given = given | {"noise_variance": self.given["noise_variance"]}
        self.given, self.received, self.target, self.m, self.spent = given, 0, 0, m, 0
        ring = min(min(given["delay"], given["blocks"] + m) + m + 1, its.ring)
        ring = 2 * (given["delay"] + 1) if its.window_ring else ring
        self.steps, self.top = (2**its.fraction_bits, 2**its.bits - 1) if its.bits else (0, 69)
        edges = (ring, m + 1, n, q)
        shapes = (ring, n, q), edges, edges, (k, q), (m + 1, q)
        earlier = getattr(self, "arrays", None)
        self.arrays = [origin, up, down, *(np.zeros(shape, np.float32) for shape in shapes)]
        self.is_stale = its.keeps_messages and earlier and earlier[4].shape == edges
        self.arrays[4:6] = earlier[4:6] if self.is_stale else self.arrays[4:6]
        sizes = q, n, k, m, given["blocks"], ring, its.flooding
        faults = its.counter - 1, its.slots - 1, its.sum_bits, its.message_offsets - 1
        pointers = (array.ctypes.data for array in self.arrays)
        self.frame = ctypes.byref(Struct((*sizes, *faults), (self.steps, self.top), (*pointers,)))
        return {}

    def receive_block(self, given):
        points = np.array(self.given["points"], float)
        sent = points[np.add.outer(given["dither"], range(len(points))) % len(points)]
        gains = np.array(given.get("gains", 1)).reshape(-1, 1, 1)
        gaps = np.array(given["received"], float)[:, None] - gains * sent
        output = {"message": [], "iterations": []}
        self.take((gaps**2).sum(axis=2) / (2 * self.given["noise_variance"]), output)
        return output

    def bit_costs(self, costs):
        """A demapper for BICM that takes no feedback."""
        b, order = costs.shape[1].bit_length() - 1, np.array(self.given["bit_interleaver"])
        for way, _, j, value in self.settings.entries:
            order[j] = value if way == "bits" else order[j]
        bits = np.arange(2**b)[:, None] >> np.arange(b)[::-1] & 1
        by_value = [
            [-np.logaddexp.reduce(-costs[:, bit == v], axis=1) for bit in bits.T] for v in (0, 1)
        ]
        result = np.zeros((len(order), 2))
        result[order] = np.transpose(by_value).reshape(-1, 2)
        return result

    def take(self, costs, output):
        its, given, (channel, _, _, totals) = self.settings, self.given, self.arrays[3:7]
        costs = self.bit_costs(costs) if "bit_interleaver" in given else costs
        costs = (costs - costs.min(axis=1, keepdims=True)) % its.cost_nats
        costs = np.round(costs * self.steps) if self.steps else costs
        s, last = self.received, given["blocks"] + self.m - 1
        channel[s % len(channel)], self.received = np.minimum(costs, self.top), s + 1
        if s < given["blocks"] and not self.is_stale:
            stale = self.arrays[5][s % len(channel), its.cleared_edges :]
            if its.cleared_entries < NONE:
                stale = self.arrays[5][s % len(channel)].reshape(-1)[its.cleared_entries :]
            kept = stale.copy()
            self.library.open_layer(self.frame, s)
            stale[:] = kept
        while self.target < given["blocks"] and s == min(self.target + given["delay"], last):
            top = min(s, self.target + min(its.window, its.window_in_memories * self.m))
            count, before = 0, None
            while count < min(given["max_iterations"], its.iterations):
                self.library.iterate(self.frame, self.target, top)
                count, now = count + 1, np.minimum(totals - totals.min(axis=1)[:, None], self.top)
                now, self.spent = now[: its.settling_symbols], self.spent + 1
                is_settled = count > 1 and np.allclose(now, before, atol=0.1)
                if given["stop_threshold"] is not None and is_settled:
                    break
                if self.spent > its.frame_iterations:
                    break
                before = now
            order = np.arange(totals.shape[1])[:: -1 if its.ties_to_last else 1]
            output["message"].append(order[totals[:, order].argmin(axis=1)].tolist())
            output["iterations"].append(count)
            self.target += 1


if __name__ == "__main__":
    chosen = Settings(**json.loads(sys.argv[2]))
    declared = {"precision": "approximate", "validates": False, "largest": chosen.largest}
    serve(Faulty(sys.argv[1], chosen).operations, name="faulty", many_to_one=True, **declared)
