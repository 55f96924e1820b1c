"""`--help` in plain text: the options under headings, and the way to the manual."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand

from bmst_run.files.shipped import shipped_folder


class GroupedCommand(TyperCommand):
    """A command whose help lists each option under the heading in its `rich_help_panel`.

    Typer itself shows those headings only when it draws boxes.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Other options"
                groups[getattr(parameter, "rich_help_panel", None) or usual].append(record)
        for heading in sorted(groups, key=lambda heading: heading == "Other options"):
            with formatter.section(heading):
                formatter.write_dl(groups[heading])


def manual(lead: str, *pages: str) -> str:
    """The start of an epilog: a sentence, and the full path of each page, on a line of its own."""
    paths = (f"  {shipped_folder('docs') / page}.md" for page in pages)
    return "\n".join(["\b", f"{lead}:", *paths, "\n"])  # Click does not wrap after \b.


def option_group(heading: str) -> Callable[..., Any]:
    """A function that declares the options under one heading."""

    def option(metavar: str | None, help: str, *names: str, **more: Any) -> Any:
        return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=heading, **more)

    return option
