"""`bmst serve`: the reference or its twin in C, speaking the protocol."""

from decimal import Decimal
from typing import Annotated, Literal

import typer

from bmst_run import __version__
from bmst_run.core.errors import require


def serve(
    arithmetic: Annotated[
        Literal["exact", "precise", "float"] | None,
        typer.Option(
            help="The reference's numbers: rationals, 50 digits, or binary64. On a graph with "
            "cycles, rationals outgrow their limit within a few iterations, and are refused. "
            "Default: precise.",
        ),
    ] = None,
    engine: Annotated[
        Literal["reference", "native"],
        typer.Option(
            help="native is the C library, which is compiled on first use. It encodes and decodes "
            "BMST-RUN and BMST-BICM, in binary32 and in fixed point.",
        ),
    ] = "reference",
) -> None:
    """Answer protocol requests, one JSON object a line."""
    if engine == "native":
        message = "--arithmetic is for the reference: the native engine works in binary32"
        require(arithmetic is None, "invalid_value", message)
        _serve_native()
    else:
        _serve_reference(arithmetic or "precise")


def _serve_native() -> None:
    from bmst_run.engines.twin.cache import library
    from bmst_run.engines.twin.operations import serve_library

    serve_library(library(), f"bmst-run {__version__} (native)")


def _serve_reference(arithmetic: str) -> None:
    from bmst_run.protocol import server
    from bmst_run.protocol.operations import reference_operations

    server.serve(
        reference_operations(arithmetic),
        name=f"bmst-run {__version__} ({arithmetic})",
        precision="exact" if arithmetic == "exact" else "binary64",
        many_to_one=True,
        real=Decimal,
    )


def register(app: typer.Typer) -> None:
    app.command(epilog="""Example: echo '{"id": 1, "op": "hello"}' | bmst serve""")(serve)
