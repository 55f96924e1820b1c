"""From the failures on one code to the wrong entries of its interleavers. It sends more frames."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bmst_run.conformance.frames.read_out import Digits, Place, Reading, ReadOut
from bmst_run.conformance.run.capabilities import decoded
from bmst_run.conformance.run.judge import Implementation
from bmst_run.conformance.run.outcome import Outcome

MOST_NAMED = 8
REFUSED = (
    "The implementation decoded no frame of this code, signal set and schedule. If it is built for "
    "another schedule or for one L, give --delay, --max-iterations, --stop-threshold or --blocks."
)


@dataclass(frozen=True)
class EntrySearch:
    """The search for wrong entries in one implementation, for one setup."""

    implementation: Implementation
    read_out: ReadOut

    def findings(self, run: Sequence[Outcome]) -> list[str]:
        """The wrong entries, in words."""
        setup, found = self.read_out.setup, self._in_the_encoder(run)
        if setup.refuses and any(each.case.op in setup.decoders for each in run):
            return [*found, REFUSED]
        failed = [x.case.reads_out for x in run if x.difference and x.case.op in setup.decoders]
        own = [x[1] for x in failed if x and x[0] is self.read_out]
        named = self.lost_entries(x for x in own if not isinstance(x, Digits))
        if not named and (digits := next((x for x in own if isinstance(x, Digits)), None)):
            named = self.confused_entries(digits.block)
        return found + [f"Wrong in the decoder: {text}" for text in named]

    def _in_the_encoder(self, run: Sequence[Outcome]) -> list[str]:
        """The encoder's wrong entries. In its cases `digit-*`, only the last block is not 0."""
        found, first = set(), self.read_out.setup.length(1) - 1
        for each in run:
            path = each.difference.path if each.difference else ()
            is_read = each.case.reads_out and each.case.operation.role == "encoder"
            if is_read and len(path) == 3 and (i := int(path[1]) - first) > 0:
                found.add(f"Wrong in the encoder: {self.entry(i, int(path[2]))}")
        return sorted(found)[:2]

    def lost_entries(self, failed: Iterable[Reading]) -> list[str]:
        """The entries that misdirect messages to the `=` nodes, in words."""
        system, suspects = self.read_out.setup.system, list[Place]()
        for reading in failed:
            suspects += self._misread(reading)
            if len(suspects) > 4 * MOST_NAMED:
                return self._wrong_tables()
        arrivals = {place: self._arrivals(place) for place in sorted(suspects)}
        strays = {(i, x) for (i, _), symbols in arrivals.items() for x in symbols}
        found = {}
        for (i, j), symbols in arrivals.items():
            own = system.symbol_at[i][j]
            if symbols != [own] and (symbols or (i, own) not in strays):  # Not just overwritten.
                where = f"symbol {symbols[0]}" if symbols else "no symbol"
                found[i, j] = f"a message for information symbol {own} reaches {where}"
        if system.mapper:  # What fails on edge 0 fails on every edge.
            found = {(i, j): x for (i, j), x in found.items() if i == 0 or (0, j) not in found}
        return [f"{self.entry(*place)}: {what}" for place, what in found.items()][:MOST_NAMED]

    def confused_entries(self, digits: list[int]) -> list[str]:
        """The entries that give a `+` node the wrong symbol, when one earlier block is `digits`."""
        zeros = [0] * len(digits)
        for i in range(1, self.read_out.earlier_blocks + 1):
            for reading in self.read_out.own_layer_readings:
                places = self._misread(reading, [digits, *[zeros] * (i - 1)])
                if len(places) > MOST_NAMED:
                    return [self._in_bulk([(i, j) for _, j in places], len(reading))]
                if places:
                    what = "its + node is told another symbol"
                    return [f"{self.entry(i, j)}: {what}" for _, j in places]
        return []

    def entry(self, i: int, j: int) -> str:
        """A place in words, with what the code file has there."""
        system = self.read_out.setup.system
        if i:
            return f"interleaver {i}, entry {j} (which must be {system.code.permutations[i][j]})"
        if system.mapper:
            return (
                f"bit interleaver, entry {system.mapper.interleaver.index(j)} (which must be {j})"
            )
        return f"position {j} of edge 0, which has no interleaver"

    def _wrong_tables(self) -> list[str]:
        """The tables with many wrong entries. Each is tried alone, as one can spoil the others."""
        edges = self.read_out.edges
        readings = (self.read_out.packed([i])[0] for i in edges)
        wrong = [(places, len(x)) for x in readings if (places := self._misread(x))]
        if not wrong or len(wrong) == len(edges) > 1:
            return [
                f"{4 * MOST_NAMED} or more entries, and no one table: look at addresses and nodes"
            ]
        return [self._in_bulk(places, tried) for places, tried in wrong][:MOST_NAMED]

    def _in_bulk(self, places: Sequence[Place], tried: int) -> str:
        """Many wrong places of one table, in words."""
        count = f"{len(places):,} of the {tried:,} entries tried in this table"
        return f"{self.entry(*min(places))} is the lowest of {count}"

    def _misread(self, reading: Reading, earlier: Sequence[list[int]] = ()) -> list[Place]:
        if not (output := decoded(self.implementation, self.read_out.frame(reading, earlier))):
            return []
        return [
            place for x, place in reading.items() if output["message"][x] != self.read_out.values[x]
        ]

    def _arrivals(self, place: Place) -> list[int]:
        """The symbols whose decisions change with this place's symbol, if nothing else is heard."""
        system = self.read_out.setup.system
        own = system.symbol_at[place[0]][place[1]]
        blocks = ([value * (x == own) for x in range(system.k)] for value in (0, 1))
        a, b = (
            decoded(self.implementation, self.read_out.frame({own: place}, (), last))
            for last in blocks
        )
        return [x for x in range(system.k) if a and b and a["message"][x] != b["message"][x]]
