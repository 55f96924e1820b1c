"""Mistakes in fixed point, most of them typical of hardware."""

from collections.abc import Sequence
from functools import reduce

from bmst_run.conformance.model.costs import IntRow, corrections
from bmst_run.conformance.model.mistakes.catalogue import FIXED_FRAME_OPS, Mistake

FIXED_PLUS = ("fixed_plus_node", *FIXED_FRAME_OPS)
EQUAL = ("fixed_equal_node", *FIXED_FRAME_OPS)
DEMAP = ("fixed_demap",)
FIXED_NODE_OPS = ("fixed_plus_node", *EQUAL)


class CostsWrap(Mistake, ops=(*DEMAP, *FIXED_NODE_OPS)):
    """Costs that wrap at 2^W, where they should saturate."""

    def saturate(self, cost: int) -> int:
        return int(cost & self.M)


class SaturatesAtHalf(Mistake, ops=(*DEMAP, *FIXED_NODE_OPS)):
    """Saturation at 2^(W-1) - 1, as if W counted a sign bit."""

    def saturate(self, cost: int) -> int:
        return int(min(cost, self.M >> 1))


class LeastNotSubtracted(Mistake, ops=EQUAL):
    """No normalisation after the = node: the least cost is not subtracted."""

    def extrinsic_costs(self, total: IntRow, own: IntRow) -> IntRow:
        return [self.saturate(a - b) for a, b in zip(total, own, strict=True)]


class ConvNotNormalised(Mistake, ops=FIXED_PLUS):
    """No normalisation after a convolution: its costs are only clipped to the word."""

    def conv(self, a: IntRow, b: IntRow) -> IntRow:
        return [self.saturate(max(cost, 0)) for cost in self.folds(a, b)]


class InputNotFitted(Mistake, ops=FIXED_NODE_OPS):
    """Given costs that are clipped to the word before their least is subtracted."""

    def admit(self, costs: IntRow) -> IntRow:
        return self.fit([self.saturate(max(cost, 0)) for cost in costs])


class TableTruncated(Mistake, ops=FIXED_PLUS):
    """A standard table whose entries are truncated, not rounded."""

    def table(self, given: IntRow | None) -> IntRow:
        return corrections(self.F, 0) if given is None else given


class OwnTableIgnored(Mistake, ops=FIXED_PLUS):
    """The standard table in place of the one that is given."""

    def table(self, given: IntRow | None) -> IntRow:
        return corrections(self.F)


class TableOffByOne(Mistake, ops=FIXED_PLUS):
    """A table that is off by one: T[k+1] is read for T[k]."""

    def correction(self, distance: int) -> int:
        return super().correction(distance + 1)


class LastEntryMissing(Mistake, ops=FIXED_PLUS):
    """A table that lacks its last entry."""

    def table(self, given: IntRow | None) -> IntRow:
        return super().table(given)[:-1]


class LastEntryRepeated(Mistake, ops=FIXED_PLUS):
    """The table's last entry, not 0, for an index past its end."""

    def correction(self, distance: int) -> int:
        return super().correction(max(min(distance, len(self.T) - 1), 0))


class TableIndexWraps(Mistake, ops=FIXED_PLUS):
    """An index that is cut to the table's address width before it is compared with the length."""

    def correction(self, distance: int) -> int:
        return super().correction(distance % (1 << max(len(self.T) - 1, 1).bit_length()))


class MinSumOnly(Mistake, ops=FIXED_PLUS):
    """No correction at all: min-sum."""

    def correction(self, distance: int) -> int:
        return 0


class CorrectionAdded(Mistake, ops=FIXED_PLUS):
    """The correction added to the lesser cost, where it should be subtracted."""

    def correction(self, distance: int) -> int:
        return -super().correction(distance)


class LeastClippedAtZero(Mistake, ops=FIXED_PLUS):
    """An unsigned accumulator in the convolution, which stops at 0."""

    def least(self, s: int, t: int) -> int:
        return max(super().least(s, t), 0)


class SumsSaturatedInConv(Mistake, ops=FIXED_PLUS):
    """The sums a[x] + b[v-x] saturated to W bits, where they need W+1."""

    def fold(self, sums: IntRow) -> int:
        return super().fold(list(map(self.saturate, sums)))


class FoldAsTree(Mistake, ops=FIXED_PLUS):
    """Another order of operations: the q sums of a convolution combined as a tree."""

    def fold(self, sums: IntRow) -> int:
        half = (len(sums) + 1) // 2
        return self.least(self.fold(sums[:half]), self.fold(sums[half:])) if sums[1:] else sums[0]


class OperandsSwapped(Mistake, ops=FIXED_PLUS):
    """Another order of operations: conv(b, a) for conv(a, b)."""

    def conv(self, a: IntRow, b: IntRow) -> IntRow:
        return super().conv(b, a)


class AfterRunsUpwards(Mistake, ops=FIXED_PLUS):
    """Another order of operations: the + node takes all the other edges in rising order."""

    def plus_costs(self, channel: IntRow, e: Sequence[IntRow]) -> list[IntRow]:
        return [reduce(self.conv, [*e[:k], *e[k + 1 :]], channel) for k in range(len(e))]


class CostsNotNegated(Mistake, ops=FIXED_PLUS):
    """Costs that enter the + node without `neg`."""

    def neg(self, costs: IntRow) -> IntRow:
        return costs


class AbsentEdgesAreCertain(Mistake, ops=FIXED_FRAME_OPS):
    """Edges past the frame's ends fed with a saturated 0, where they should be left out."""

    def plus_costs(self, channel: IntRow, e: Sequence[IntRow]) -> list[IntRow]:
        zero = [0, *[self.M] * (len(channel) - 1)]
        return super().plus_costs(channel, [*e, *[zero] * (len(self.pi) - len(e))])


class TotalSaturates(Mistake, ops=EQUAL):
    """A total that passes through `fit` after each addition."""

    def cost_total(self, incoming: Sequence[IntRow]) -> IntRow:
        return reduce(lambda a, b: self.fit([x + y for x, y in zip(a, b, strict=True)]), incoming)


class TotalWraps(Mistake, ops=EQUAL):
    """A total of only W+2 bits, which wraps."""

    def cost_total(self, incoming: Sequence[IntRow]) -> IntRow:
        return [cost % (4 << self.W) for cost in super().cost_total(incoming)]


class ExtrinsicFromPosterior(Mistake, ops=EQUAL):
    """An edge's own message subtracted from the saturated posterior, not from the total."""

    def extrinsic_costs(self, total: IntRow, own: IntRow) -> IntRow:
        return super().extrinsic_costs(self.fit(total), own)


class HighestOfTiedCosts(Mistake, ops=EQUAL):
    """The largest symbol of cost 0 as the decision, not the smallest."""

    def cheapest(self, posterior: IntRow) -> int:
        return len(posterior) - 1 - super().cheapest(posterior[::-1])


class StopsBelowThreshold(Mistake, ops=FIXED_FRAME_OPS):
    """A stop only if the change in H is below the threshold, and not if it is equal."""

    def is_done(self, H: IntRow, threshold: int) -> bool:
        return super().is_done(H, threshold - 1)


class StopsOnSignedChange(Mistake, ops=FIXED_FRAME_OPS):
    """A stop whenever H falls: the change is not taken as an absolute value."""

    def is_done(self, H: IntRow, threshold: int) -> bool:
        return len(H) >= 2 and H[-1] - H[-2] <= threshold


class FirstChangeFromZero(Mistake, ops=FIXED_FRAME_OPS):
    """A stopping test after the first iteration, against an H of 0."""

    def is_done(self, H: IntRow, threshold: int) -> bool:
        return super().is_done([0, *H], threshold)


class SurenessNotCapped(Mistake, ops=FIXED_FRAME_OPS):
    """Costs that count in full towards H, past 8 nats."""

    def sureness(self, sent: Sequence[IntRow]) -> int:
        return sum(map(sum, sent))


class SureAtNineNats(Mistake, ops=FIXED_FRAME_OPS):
    """Costs that count towards H up to 9 nats, not 8."""

    def sureness(self, sent: Sequence[IntRow]) -> int:
        return sum(min(cost, 9 << self.F) for row in sent for cost in row)


class SurenessOfPosteriors(Mistake, ops=FIXED_FRAME_OPS):
    """The posteriors summed for H, in place of the messages on edge 0."""

    def sureness(self, sent: Sequence[IntRow]) -> int:
        return super().sureness(list(map(self.fit, self.totals)))


class QuantiserTruncates(Mistake, ops=DEMAP):
    """A quantiser that truncates, where it should round."""

    def shifted(self, value: int, shift: int) -> int:
        return value >> shift


class HalvesToEven(Mistake, ops=DEMAP):
    """A quantiser that rounds a half to the even cost, not upwards."""

    def shifted(self, value: int, shift: int) -> int:
        is_half = value % (2 << shift) * 2 == 1 << shift
        return super().shifted(value, shift) - is_half


class RoundedBeforeSubtracting(Mistake, ops=DEMAP):
    """Distances that are scaled and rounded before the least is subtracted."""

    def scaled_distances(self, D: IntRow, scale: int, shift: int) -> IntRow:
        return [self.shifted(d * scale, shift) - self.shifted(min(D) * scale, shift) for d in D]


class ProductInALongWord(Mistake, ops=DEMAP):
    """A distance times the scale kept in 64 bits."""

    def shifted(self, value: int, shift: int) -> int:
        return super().shifted(value % 2**64, shift)
