"""A command's report, part by part, as plain values for the browser."""

from dataclasses import asdict
from typing import Any

from synth.report.drawing import sheets_of
from synth.report.figures import inline_svg
from synth.report.pages.page import Figure, Item, Page, Schematic, Table
from synth.report.text import printable
from synth.web.charts import chart_of
from synth.web.commands import Say

_MOST_STAGES = 60
_NAMESPACES = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'


def say_page(page: Page, say: Say) -> None:
    """The verdict comes first, and each plot as soon as it is made."""
    say(verdict=asdict(page.verdict), facts=[[label, printable(text)] for label, text in page.facts])
    for heading, items in page.sections:
        for item in items:
            say(section=heading, item=_plain(item))


def _plain(item: Item) -> dict[str, Any]:
    if isinstance(item, Figure):
        chart = chart_of(item.plot)
        drawn = {"chart": chart} if chart else {"svg": _standalone(inline_svg(item.plot, "plot", item.wide))}
        return drawn | {"caption": item.caption, "wide": item.wide}
    if isinstance(item, Schematic):
        from synth.report.drawing.sheet import stacked

        return {"svg": stacked(sheets_of(item.subject, _MOST_STAGES)), "caption": "", "wide": True}
    if isinstance(item, Table):
        left_out = len(item.cells) - 1 - item.most
        more = f" {left_out:,} more rows are not shown." * (left_out > 0)
        return {"table": [list(row) for row in item.cells[: 1 + item.most]], "caption": item.caption + more}
    return {"text": printable(item)}


def _standalone(svg: str) -> str:
    return svg.replace("<svg", _NAMESPACES, 1)
