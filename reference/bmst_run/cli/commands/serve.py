"""`bmst serve`: the reference, speaking the protocol."""

import gc
from decimal import Decimal
from typing import Annotated, Literal

import typer

from bmst_run import __version__


def serve(
    arithmetic: Annotated[
        Literal["exact", "precise", "float"],
        typer.Option(
            help="Rationals, 50 digits, or binary64. On a graph with cycles, rationals outgrow "
            "their limit within a few iterations, and are refused.",
        ),
    ] = "precise",
) -> None:
    """Answer protocol requests, one JSON object a line."""
    from bmst_run.protocol import server
    from bmst_run.protocol.operations import reference_operations

    gc.set_threshold(100_000)  # A large frame is a million lists, and none is in a cycle.
    server.serve(
        reference_operations(arithmetic),
        name=f"bmst-run {__version__} ({arithmetic})",
        precision="exact" if arithmetic == "exact" else "binary64",
        many_to_one=True,
        real=Decimal,
    )


def register(app: typer.Typer) -> None:
    app.command(epilog="""Example: echo '{"id": 1, "op": "hello"}' | bmst serve""")(serve)
