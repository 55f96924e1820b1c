"""The fixed-point operations, node by node, from the manual's rules. Each step is a method."""

import math
from collections.abc import Sequence
from functools import cache

from bmst_run.files.json_text import Json

IntRow = list[int]
"""The q costs of one message."""


@cache
def corrections(fraction_bits: int, offset: float = 0.5) -> IntRow:
    """2^F ln(1 + exp(-k / 2^F)) + `offset`, rounded down, until that is 0."""
    table, one = IntRow(), 1 << fraction_bits
    while entry := int(one * math.log(1 + math.exp(-len(table) / one)) + offset):
        table.append(entry)
    return table


class CostModel:
    """The operations in fixed point. Their input is not checked.

    >>> given = {"format": {"bits": 4, "fraction_bits": 1}, "costs": [0, 1, 2]}
    >>> CostModel().fixed_plus_node(given | {"incoming": [[0, 0, 0], [12, 0, 1]]})["outgoing"][0]
    [1, 1, 0]
    """

    def take_format(self, format: Json) -> None:
        self.W, self.F = format["bits"], format["fraction_bits"]
        self.M, self.T = 2**self.W - 1, self.table(format.get("correction"))

    def table(self, given: IntRow | None) -> IntRow:
        return corrections(self.F) if given is None else given

    def saturate(self, cost: int) -> int:
        return int(min(cost, self.M))

    def fit(self, costs: IntRow) -> IntRow:
        """Subtract the least cost from all, and saturate."""
        low = min(costs)
        return [self.saturate(cost - low) for cost in costs]

    def admit(self, costs: IntRow) -> IntRow:
        """A message as it enters from a request. It is separate so that a mistake can change it."""
        return self.fit(costs)

    def neg(self, costs: IntRow) -> IntRow:
        return [costs[-v] for v in range(len(costs))]

    def correction(self, distance: int) -> int:
        return self.T[distance] if distance < len(self.T) else 0

    def least(self, s: int, t: int) -> int:
        """The cost of either of two events: the smaller cost, less the table's correction."""
        return min(s, t) - self.correction(abs(s - t))

    def fold(self, sums: IntRow) -> int:
        s = sums[0]
        for t in sums[1:]:
            s = self.least(s, t)
        return s

    def folds(self, a: IntRow, b: IntRow) -> IntRow:
        """The convolution of two messages, before `fit`."""
        return [self.fold([a[x] + b[v - x] for x in range(len(a))]) for v in range(len(a))]

    def conv(self, a: IntRow, b: IntRow) -> IntRow:
        return self.fit(self.folds(a, b))

    def plus_costs(self, channel: IntRow, e: Sequence[IntRow]) -> list[IntRow]:
        """What a `+` node sends, given the negated messages e."""
        before, after = [channel], [e[-1]]
        for j in range(len(e) - 1):
            before.append(self.conv(before[-1], e[j]))
        for j in range(len(e) - 2, 0, -1):
            after.insert(0, self.conv(after[0], e[j]))
        return [*(self.conv(before[k], after[k]) for k in range(len(e) - 1)), before[-1]]

    def cost_total(self, incoming: Sequence[IntRow]) -> IntRow:
        return [sum(costs) for costs in zip(*incoming, strict=True)]

    def extrinsic_costs(self, total: IntRow, own: IntRow) -> IntRow:
        return self.fit([a - b for a, b in zip(total, own, strict=True)])

    def cheapest(self, posterior: IntRow) -> int:
        return posterior.index(min(posterior))

    def sureness(self, sent: Sequence[IntRow]) -> int:
        """H, the sum of the costs that the stopping rule watches. Each counts up to 8 nats."""
        return sum(min(cost, 8 << self.F) for row in sent for cost in row)

    def is_done(self, H: IntRow, threshold: int) -> bool:
        return len(H) >= 2 and abs(H[-1] - H[-2]) <= threshold

    def plus_edges(self, s: int) -> IntRow:
        return [i for i in range(len(self.pi)) if 0 <= s - i < self.L]

    def scaled_distances(self, D: IntRow, scale: int, shift: int) -> IntRow:
        return [self.shifted((d - min(D)) * scale, shift) for d in D]

    def shifted(self, value: int, shift: int) -> int:
        return (value + (1 << shift >> 1)) >> shift

    def distance_squared(self, y: IntRow, h: int, point: IntRow, G: int) -> int:
        return sum(((a << G) - h * b) ** 2 for a, b in zip(y, point, strict=True))

    def fixed_demap(self, given: Json) -> Json:
        self.take_format(given["format"])
        quantiser, costs = given["quantiser"], []
        points, G = quantiser["points"], quantiser.get("gain_fraction_bits", 0)
        gains = given.get("gains") or [1 << G] * len(given["dither"])
        for y, w, h in zip(given["received"], given["dither"], gains, strict=True):
            D = [self.distance_squared(y, h, point, G) for point in points[w:] + points[:w]]
            scaled = self.scaled_distances(D, quantiser["scale"], quantiser["shift"])
            costs.append(list(map(self.saturate, scaled)))
        return {"costs": costs}

    def fixed_plus_node(self, given: Json) -> Json:
        self.take_format(given["format"])
        negated = [self.neg(self.admit(row)) for row in given["incoming"]]
        return {"outgoing": self.plus_costs(self.admit(given["costs"]), negated)}

    def fixed_equal_node(self, given: Json) -> Json:
        self.take_format(given["format"])
        incoming = list(map(self.admit, given["incoming"]))
        total = self.cost_total(incoming)
        outgoing = [self.extrinsic_costs(total, own) for own in incoming]
        posterior = self.fit(total)
        return {"outgoing": outgoing, "posterior": posterior, "decision": self.cheapest(posterior)}

    def fixed_decode(self, given: Json) -> Json:
        output = self.fixed_decode_trace(given)
        return {name: value for name, value in output.items() if name != "trace"}

    def fixed_decode_trace(self, given: Json) -> Json:
        blocks = len(given["costs"]) - len(given["code"]["interleavers"])
        self.fixed_receive_start(given | {"blocks": blocks})
        outputs = [self.fixed_receive_block({"costs": block}) for block in given["costs"]]
        joined = {name: [x for output in outputs for x in output[name]] for name in outputs[0]}
        return joined | {"trace": self.visits}

    def fixed_receive_start(self, given: Json) -> Json:
        self.take_format(given["format"])
        code, self.L, self.settings = given["code"], given["blocks"], given
        (N, longer), B = divmod(code["Q"], code["P"]), code["B"]
        repeats = ([N + 1] * longer + [N] * (code["P"] - longer)) * B
        self.symbol_of = [x for x, times in enumerate(repeats) for _ in range(times)]
        self.pi = [list(range(len(self.symbol_of))), *code["interleavers"]]
        self.zeros = [[0] * code["q"]] * len(self.symbol_of)
        self.channels: list[list[IntRow]] = []
        self.to_plus: dict[tuple[int, int], list[IntRow]] = {}
        self.to_equal: dict[tuple[int, int], list[IntRow]] = {}
        """Both hold messages, keyed by (layer, edge) of the `=` nodes, in their order."""
        self.visits: list[Json] = []
        self.next_target = 0
        return {}

    def fixed_receive_block(self, given: Json) -> Json:
        self.channels.append(list(map(self.admit, given["costs"])))
        m, output = len(self.pi) - 1, Json(posteriors=[], iterations=[], message=[])
        d, newest = self.settings.get("delay", 3 * m), len(self.channels) - 1
        while (t := self.next_target) < self.L and min(t + d, self.L + m - 1) == newest:
            output["iterations"].append(self.iterate_costs(t, range(t, newest + 1)))
            output["posteriors"].append(posteriors := list(map(self.fit, self.totals)))
            output["message"].append(list(map(self.cheapest, posteriors)))
            self.next_target += 1
        return output

    def iterate_costs(self, t: int, window: range) -> int:
        H, threshold = IntRow(), self.settings.get("stop_threshold", 0)
        for iteration in range(1, self.settings.get("max_iterations", 18) + 1):
            for s in [*window, *window[::-1]]:
                visit: Json = {"target": t, "iteration": iteration, "layer": s}
                visit["plus"] = self.visit_plus_costs(s, t)
                visit["equal"] = self.visit_equal_costs(s) if s < self.L else None
                self.visits.append(visit)
            H.append(self.sureness(self.to_plus[t, 0]))
            if threshold is not None and self.is_done(H, threshold):
                break
        return len(H)

    def visit_plus_costs(self, s: int, t: int) -> list[list[IntRow] | None]:
        edges, sent = self.plus_edges(s), list[list[IntRow] | None]([None] * len(self.pi))
        heard = [(self.to_plus.get((s - i, i), self.zeros), self.pi[i]) for i in edges]
        answers = [
            self.plus_costs(channel, [self.neg(block[pi[j]]) for block, pi in heard])
            for j, channel in enumerate(self.channels[s])
        ]
        for place, i in enumerate(edges):
            if t <= s - i < self.L:
                sent[i] = block = [answer[place] for answer in answers]
                by_node = sorted(zip(self.pi[i], block, strict=True))
                self.to_equal[s - i, i] = [row for _, row in by_node]
        return sent

    def visit_equal_costs(self, s: int) -> list[list[IntRow]]:
        blocks = [self.to_equal.get((s, i), self.zeros) for i in range(len(self.pi))]
        about: dict[int, list[IntRow]] = {}
        for j, x in enumerate(self.symbol_of):
            about.setdefault(x, []).extend(block[j] for block in blocks)
        self.totals = list(map(self.cost_total, about.values()))
        for i, block in enumerate(blocks):
            pairs = zip(self.symbol_of, block, strict=True)
            self.to_plus[s, i] = [self.extrinsic_costs(self.totals[x], own) for x, own in pairs]
        return [self.to_plus[s, i] for i in range(len(blocks))]
