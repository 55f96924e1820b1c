"""Hooks for the manual's site: formulas as MathML, doctests as code, and the API by topic."""

import html
import re

from latex2mathml.converter import convert
from markdown.extensions import Extension
from markdown.preprocessors import Preprocessor
from mkdocs.plugins import event_priority

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
NAME = re.compile(r"`(\w+)`")
CELL = re.compile(r"<td.*?</td>", re.DOTALL)
FIGURE = re.compile(
    r"(?<=[ >])\([-\d.e]+, [-\d.e]+\)"
    r"|(?<=[ >(])(&lt; |[≤≥] )?-?\d[\d./]*(e-\d+)?( ± \de-\d| \([-\d./]+\)( ok)?)?"
)
"""What must stay on one line in a table: (1e-5, 2e-5), < 3.2e-4, 0.18 ± 2e-5, or 8 (8) ok."""
NOT_LISTED = {"Costs": ["from_llrs"]}
"""Inherited members that do not belong under a class: this one gives weights, not costs."""
BARE_DOCTEST = re.compile(r"(?<=\n\n)>>> .*(\n.+)*")


class FenceDoctests(Preprocessor):
    """Markdown would read a docstring's `>>>` as three nested quotations."""

    def run(self, lines):
        text = "\n".join(lines)
        if "```" not in text:
            text = BARE_DOCTEST.sub(r"```pycon\n\g<0>\n```", text)
        return text.split("\n")


class AsInTheRepository(Extension):
    def extendMarkdown(self, md):
        md.preprocessors.register(FenceDoctests(md), "fence-doctests", 100)
        md.inlinePatterns.deregister("mkdocs-autorefs", strict=False)  # [L][n] is a shape.


@event_priority(-100)
def on_config(config):
    config.markdown_extensions.append(AsInTheRepository())


def on_page_markdown(markdown, page, **_):
    """Follow api.md's table of names with their docstrings, and link each name to its own."""
    if page.file.src_uri != "api.md":
        return markdown
    parts = []
    for topic, names in re.findall(r"^\| (.+?) \| (`.+) \|$", markdown.split("| Topic |")[1], re.M):
        markdown = markdown.replace(names + " |", NAME.sub(r"[`\1`](#bmst_run.\1)", names) + " |")
        parts.append("## " + re.sub(r"\[(.*?)\]\(.*?\)", r"\1", topic))
        parts += map(docstring_of, NAME.findall(names))
    return "\n\n".join([markdown, *parts])


def docstring_of(name):
    hidden = "|".join(["_", *NOT_LISTED.get(name, [])])
    return f"::: bmst_run.{name}\n    options:\n      filters: ['!^({hidden})']"


def on_page_content(content, **_):
    """A pair of norm bars is made one group, or the closing bar sinks under its exponent."""

    def mathml(formula):
        display = "block" if formula[1] == "div" else "inline"
        latex = html.unescape(formula[2])
        latex = latex.replace(r"\lVert", r"{\left\lVert").replace(r"\rVert", r"\right\rVert}")
        return convert(latex, display=display)

    def unbroken(cell):
        return FIGURE.sub(r'<span class="unbroken">\g<0></span>', cell[0])

    content = CELL.sub(unbroken, content)
    return FORMULA.sub(mathml, content)
