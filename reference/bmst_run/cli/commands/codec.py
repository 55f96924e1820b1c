"""`bmst encode` and `bmst decode`: `Codec`, on files."""

import math
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmst_run.analysis.snr_scales import eb_n0_db
from bmst_run.cli.decoder_options import (
    CodeArgument,
    DelayOption,
    IterationsOption,
    ThresholdOption,
    schedule_of,
)
from bmst_run.cli.grouped_help import option_group
from bmst_run.cli.output import progress, warn
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.files.array_output import check_writable, write_arrays
from bmst_run.files.json_text import in_file
from bmst_run.files.outputs import check_output
from bmst_run.files.readers.captures import RAW
from bmst_run.files.readers.content import path_and_name

if TYPE_CHECKING:
    from bmst_run.codec.codec import Codec

FILES = (
    "A FILE is .npy, .npz, .mat, text, raw .cf32 or SigMF. Of several arrays or columns, the one "
    "that is named like the option is taken, and FILE:NAME takes another. A table has one block a "
    "row, or one signal a row. An array with one more axis in front is a batch of frames.\n\n"
)

_ONE_DITHER = "give either --dither or --dither-seed"

_option = option_group("Options")
_file = partial(_option, "FILE")

DitherSeed = Annotated[
    int | None, _option("N", "Draw the dither from this seed. Use the same at both ends.")
]


def encode(
    code: CodeArgument,
    message: Annotated[str, _file("[L][k]: symbols from 0 to q-1.")],
    output: Annotated[
        Path,
        _file(
            "A .npz or .mat file gets the symbols [L+m][n] and their signals. A .npy or "
            "text file gets the symbols, and a .cf32 file the signals.",
            "--output",
            "-o",
        ),
    ],
    modulate: Annotated[
        bool, typer.Option("--modulate", help="Give a .npy or text file the signals instead.")
    ] = False,
    dither: Annotated[str | None, _file("[L+m][n]: added to the symbols for the signals.")] = None,
    dither_seed: DitherSeed = None,
) -> None:
    """Encode a message, and modulate it."""
    from bmst_run.codec.codec import Codec
    from bmst_run.codec.frame_files import Wanted, read_blocks

    check_output(output, [code, *(path_and_name(x)[0] for x in (message, dither) if x)])
    is_raw = output.suffix.lower() in RAW
    has_signals = modulate or is_raw or output.suffix.lower() in (".npz", ".mat")
    cause = "a dither acts on the signals: add --modulate, or write .npz, .mat or .cf32"
    require(has_signals or (dither, dither_seed) == (None, None), "invalid_value", cause)
    require(None in (dither, dither_seed), "invalid_value", _ONE_DITHER)
    codec = Codec(code, engine="reference")  # Encoding needs no compiler.
    cause = f"cannot write {output}: a sample has two dimensions at most, so write .npy"
    require(not is_raw or codec.signal_set.dimension <= 2, "bad_file", cause)
    blocks = read_blocks(message, Wanted("message", codec.k, q=codec.q))
    check_writable(output, is_batch=blocks.ndim > 2)
    with progress("Encoding", 1.0) as advance, in_file(message):
        symbols = codec.encode(blocks, on_progress=lambda done: advance(0, completed=done))
    arrays = {"symbols": symbols}
    if dither_seed is not None:
        arrays["dither"] = codec.dither(symbols.shape[-2] - codec.memory, dither_seed)
    if has_signals:
        added = _for_each_signal(dither, "dither", codec) if dither else arrays.get("dither")
        signals = {"signals": codec.modulate(symbols, added)}
        arrays = signals | arrays if modulate or is_raw else arrays | signals
    write_arrays(output, arrays)
    warn(f"Wrote {output}: {_frames(symbols.shape[:-1])} of {codec.n:,} signals.")


def decode(
    code: CodeArgument,
    output: Annotated[
        Path,
        _file(
            "A .npz or .mat file gets message, posteriors, iterations and lost. A .npy or "
            "text file gets the message [L][k].",
            "--output",
            "-o",
        ),
    ],
    likelihoods: Annotated[str | None, _file("[L+m][n][q], each row at any scale.")] = None,
    llrs: Annotated[
        str | None,
        _file("[L+m][n], for q = 2: ln P(0) - ln P(1). With --fixed, integers in steps of 2^-F."),
    ] = None,
    costs: Annotated[str | None, _file("[L+m][n][q]: integers. They need --fixed.")] = None,
    samples: Annotated[
        str | None,
        _file("[L+m][n], real or complex, or [L+m][n][dim]. They need the noise's level."),
    ] = None,
    noise_variance: Annotated[
        str | None, _option("X|FILE", "Per real dimension: one, or one for each sample.")
    ] = None,
    snr: Annotated[float | None, _option("DB", "The SNR that gives the noise variance.")] = None,
    ebn0: Annotated[
        float | None, _option("DB", "The same as Eb/N0, without the rate lost to termination.")
    ] = None,
    scale: Annotated[float, _option("X", "Multiply the samples or LLRs by this first.")] = 1,
    dither: Annotated[str | None, _file("[L+m][n]: what was added to the symbols.")] = None,
    dither_seed: DitherSeed = None,
    gains: Annotated[
        str | None, _option("X|FILE", "Real or complex: one, or one for each sample.")
    ] = None,
    format: Annotated[
        str | None,
        _option(
            "W,F[:TABLE]",
            "Decode in fixed point, with costs of W bits in steps of 2^-F nats.",
            "--fixed",
            "--format",
        ),
    ] = None,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    engine: Annotated[
        str,
        _option(
            "auto|reference|native",
            "auto is the C decoder, for a RUN code and if there is a compiler.",
        ),
    ] = "auto",
) -> None:
    """Decode your own likelihoods, LLRs, costs or samples."""
    from bmst_run.codec.advice import FailedDecoding
    from bmst_run.codec.codec import Codec
    from bmst_run.codec.frame_files import Wanted, read_blocks

    soft = {"likelihoods": likelihoods, "llrs": llrs, "costs": costs, "samples": samples}
    channel = {"noise_variance": noise_variance, "dither": dither, "gains": gains}
    name, source = _the_input(soft, channel | {"snr": snr, "ebn0": ebn0, "seed": dither_seed})
    is_scale = math.isfinite(scale) and scale and (scale == 1 or name in ("samples", "llrs"))
    require(is_scale, "invalid_value", "--scale takes a number other than 0, for samples or LLRs")
    check_output(output, [code, *(path_and_name(x)[0] for x in (source, *channel.values()) if x)])
    check_writable(output, is_batch=False)
    cause = f"cannot write {output}: that kind of file is for signals, and not for a message"
    require(output.suffix.lower() not in RAW, "bad_file", cause)
    codec = Codec(code, engine, schedule_of(delay, max_iterations, stop_threshold), format)

    widths = {"llrs": 1, "samples": codec.signal_set.dimension}
    width, count = widths.get(name, codec.signal_set.q), codec.code.basic.n if llrs else codec.n
    passed = {"dither": dither or dither_seed is not None, "gains": gains}
    unused = {x: f"--{x} {source}" for x in passed if samples and not passed[x]}
    array = read_blocks(source, Wanted(name, count, width), unused)
    has_axis = array.shape[-2:] == (count, width) and array.ndim > 2
    shape = array.shape[: -1 if has_axis else None]
    check_writable(output, is_batch=len(shape) > 2)
    given = {name: array if scale == 1 else array * scale}
    given |= {x: _for_each_signal(y, x, codec) for x, y in channel.items() if y is not None}
    if noise_variance is None and samples:
        given["noise_variance"] = _variance(codec, snr, ebn0)
    if dither_seed is not None and len(shape) > 1:
        given["dither"] = codec.dither(max(shape[-2] - codec.memory, 1), dither_seed)

    with progress("Decoding", 1.0) as advance:
        result = codec.decode(**given, on_progress=lambda done: advance(0, completed=done))
    write_arrays(output, vars(result))
    warn(f"Wrote {output}: {_frames(result.iterations.shape)} of {codec.k:,} symbols.")
    if result.lost.any():
        FailedDecoding(codec, given, scale, noise_variance is None).warn(result.lost)


def _the_input(soft: dict[str, str | None], others: dict[str, Any]) -> tuple[str, str]:
    """The name and the file of the one soft input that was given.

    `others` are the options that only go with samples, which are checked too.
    """
    given = [(name, source) for name, source in soft.items() if source is not None]
    message = "give exactly one of --likelihoods, --llrs, --costs and --samples"
    require(len(given) == 1, "invalid_value", message)
    passed = {name for name, value in others.items() if value is not None}
    if soft["samples"] is None:
        message = "--noise-variance, --snr, --ebn0, a dither and --gains can only go with --samples"
        require(not passed, "invalid_value", message)
    else:
        message = "--samples needs either --noise-variance or --snr or --ebn0"
        require(len(passed & {"noise_variance", "snr", "ebn0"}) == 1, "invalid_value", message)
        require(not passed >= {"dither", "seed"}, "invalid_value", _ONE_DITHER)
    return given[0]


def _variance(codec: "Codec", snr: float | None, ebn0: float | None) -> Any:
    if snr is None:
        bits = codec.k * math.log2(codec.q) / codec.n
        snr = float(inputs.decibels(ebn0, "Eb/N0")) - eb_n0_db(0, codec.signal_set.dimension, bits)
    return codec.signal_set.noise_variance(snr)


def _for_each_signal(source: str, name: str, codec: "Codec") -> Any:
    """The value of an option that takes one number, or a file with one for each signal."""
    from bmst_run.codec.frame_files import Wanted, read_array

    if not os.path.exists(path_and_name(source)[0]):
        try:
            number = complex(source.replace("i", "j") if source.endswith("i") else source)
        except ValueError:
            message = f"{short_repr(source)} is neither a number nor a file"
            raise BmstError("bad_file", f"{message}, for the {name.replace('_', ' ')}") from None
        return number if number.imag else number.real
    wanted = Wanted(name, codec.n, q=codec.signal_set.q if name == "dither" else None)
    return read_array(source, wanted)


def _frames(shape: tuple[int, ...]) -> str:
    """The size of a result in words.

    >>> _frames((1000,)), _frames((3, 1))
    ('1,000 blocks', '3 frames of 1 block')
    """
    nouns = zip(shape, ("frame", "block")[-len(shape) :], strict=True)
    return " of ".join(f"{count:,} {noun}{'s' * (count != 1)}" for count, noun in nouns)


def register(app: typer.Typer) -> None:
    app.command(
        epilog=f"{FILES}Example: bmst encode code.json --message u.mat --dither-seed 0 -o tx.cf32"
    )(encode)
    example = "Example: bmst decode code.json --samples rx.cf32 --snr 3.1 --dither-seed 0 -o u.mat"
    app.command(epilog=FILES + example)(decode)
