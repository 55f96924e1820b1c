"""The members that an exported case of each operation has, with their shapes."""

from dataclasses import dataclass

_RUN = "q P Q B"
_BMST = f"{_RUN} interleavers[m][n]"
_BASIC = "generator[k0][n0] B"
_BINARY = f"{_BASIC} interleavers[m+1][n]"
_SCHEDULE = "delay max_iterations stop_threshold"
_PERMUTED = "permutation[n] symbols[n] want_symbols[n]"
_SISO = "priors[n][q] want_extrinsics[n][q] want_posteriors[k][q] want_message[k]"
_ENCODED = "message[L][k] want_codeword[L+m][n]"
_DECODED = f"{_SCHEDULE} want_message[L][k] want_posteriors[L][k][q] want_iterations[L]"
_TRACE = (
    "want_target[visits] want_iteration[visits] want_layer[visits] "
    "want_plus[visits][m+1][n][q] want_equal[visits][m+1][n][q]"
)

LAYOUTS = {
    "run_encode": f"{_RUN} message[k] want_codeword[n]",
    "interleave": _PERMUTED,
    "deinterleave": _PERMUTED,
    "encode": f"{_BMST} {_ENCODED}",
    "modulate": "points[q][dim] dither[n] symbols[n] want_signals[n][dim]",
    "demap": (
        "points[q][dim] noise_variance dither[n] received[n][dim] gains[n] want_likelihoods[n][q]"
    ),
    "run_siso": f"{_RUN} {_SISO}",
    "plus_node": "likelihood[q] incoming[edges][q] want_outgoing[edges][q] want_sum[q]",
    "equal_node": "incoming[edges][q] want_outgoing[edges][q] want_product[q]",
    "decode": f"{_BMST} likelihoods[L+m][n][q] {_DECODED}",
    "decode_trace": f"{_BMST} likelihoods[L+m][n][q] {_DECODED} {_TRACE}",
    "binary_siso": f"{_BASIC} {_SISO}",
    "binary_encode": f"{_BINARY} {_ENCODED}",
    "binary_decode": f"{_BINARY} likelihoods[L+m][n][q] {_DECODED}",
    "bicm_map": "bit_interleaver[n] bits_per_symbol bits[n] want_symbols[signals]",
    "bicm_demap": (
        "bit_interleaver[n] likelihoods[signals][labels] priors[n][q] want_extrinsics[n][q]"
    ),
    "bicm_decode": f"{_BMST} bit_interleaver[n] likelihoods[L+m][signals][labels] {_DECODED}",
}

_REALS = frozenset(
    {
        *("points", "signals", "received", "gains", "noise_variance", "stop_threshold"),
        *("likelihood", "likelihoods", "priors", "extrinsics", "posteriors", "plus", "equal"),
        *("incoming", "outgoing", "sum", "product", "relative", "absolute"),
    }
)


@dataclass(frozen=True)
class Member:
    """A number, or an array whose sizes are sums of other members, such as `L+m`."""

    name: str
    shape: tuple[str, ...] = ()

    @property
    def is_real(self) -> bool:
        return self.name.removeprefix("want_") in _REALS

    def __str__(self) -> str:
        return self.name + "".join(f"[{size}]" for size in self.shape)


def members_of(op: str) -> list[Member]:
    """The numbers, with the sizes of the arrays and the tolerance among them, then the arrays.

    >>> print(*members_of("equal_node"))
    edges q relative absolute incoming[edges][q] want_outgoing[edges][q] want_product[q]
    """
    words = (word.replace("]", "").split("[") for word in LAYOUTS[op].split())
    stated = [Member(name, tuple(shape)) for name, *shape in words]
    arrays = [member for member in stated if member.shape]
    terms = (term for array in arrays for size in array.shape for term in size.split("+"))
    numbers = [member.name for member in stated if not member.shape]
    numbers += [term for term in terms if term.isidentifier()]
    numbers += ["relative", "absolute"] if any(array.is_real for array in arrays) else []
    return [*map(Member, dict.fromkeys(numbers)), *arrays]
