"""A report as one HTML file, with no script and nothing to fetch."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from importlib.metadata import version
from importlib.resources import files
from itertools import count, groupby

from synth.report.drawing import sheets_of
from synth.report.figures import inline_svg
from synth.report.pages.page import Fields, Figure, Item, Page, Schematic, Table
from synth.report.text import counted, printable

_MOST_STAGES, _MOST_WARNINGS = 60, 12
# Should any text ever slip through as markup, a browser still runs and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_SIGNS = {"good": "✓", "caution": "!", "bad": "✗", "neutral": "i"}
_ALARM = re.compile(r"\b(MISSE[SD]|POOR|NOT passive)\b")


def html(page: Page, warnings: Sequence[str] = ()) -> str:
    """The text of the file. `warnings` are those that the command gave on its way."""
    verdict, numbers = page.verdict, count(1)
    told = [("warning", text) for text in warnings[:_MOST_WARNINGS]]
    told += [("", f"and {len(warnings) - _MOST_WARNINGS} more")] * (len(warnings) > _MOST_WARNINGS)
    pointer = f" See {counted(len(warnings), 'warning')} below." * bool(warnings)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(page.title)}: {_text(page.kind)}</title>",
        f"<style>\n{files(__package__).joinpath('style.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f"<header><h1>{_text(page.title)}</h1><p>{_text(page.kind)}</p></header>",
        f'<div class="verdict {verdict.level}"><span aria-hidden="true">{_SIGNS[verdict.level]}</span>'
        f"<div><p><strong>{_text(verdict.headline)}</strong> {_text(verdict.reason)}{pointer}</p>",
        *(f"<p>{_text(caution)}</p>" for caution in verdict.cautions),
        "</div></div>",
        _facts([*page.facts, *told]),
        *(_section(heading, items, numbers) for heading, items in page.sections if items),
        f"<footer>Made by rf-synth {version('rf-synth')}.</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _text(text: str) -> str:
    return escape(printable(text))


def _marked(text: str) -> str:
    return _ALARM.sub(r"<em>\1</em>", _text(text))


def _facts(fields: Fields) -> str:
    rows = [
        f"<tr{' class=warning' * (label == 'warning')}><th>{_text(label)}</th><td>{_marked(text)}</td></tr>"
        for label, text in fields
    ]
    return "\n".join(['<table class="facts">', *rows, "</table>"])


def _section(heading: str, items: Sequence[Item], numbers: Iterator[int]) -> str:
    parts = []
    for are_figures, run in groupby(items, lambda item: isinstance(item, Figure)):
        text = "\n".join(_item(item, numbers) for item in run)
        parts.append(f'<div class="figures">\n{text}\n</div>' if are_figures else text)
    return "\n".join([f"<section>\n<h2>{_text(heading)}</h2>", *parts, "</section>"])


def _item(item: Item, numbers: Iterator[int]) -> str:
    if isinstance(item, Figure):
        svg = inline_svg(item.plot, f"plot{next(numbers)}", item.wide)
        caption = f"<figcaption>{_text(item.caption)}</figcaption>" if item.caption else ""
        return f"<figure{' class=wide' * item.wide}>{svg}{caption}</figure>"
    if isinstance(item, Schematic):
        rows = (sheet.svg() for sheet in sheets_of(item.subject, _MOST_STAGES))
        return f'<div class="schematic">\n{"".join(rows)}</div>'
    return _table(item) if isinstance(item, Table) else f"<p>{_text(item)}</p>"


def _table(table: Table) -> str:
    header, *body = table.cells
    lines = [f'<div class="table{" short" * (len(body) <= 25)}"><table>']
    lines += [f"<caption>{_text(table.caption)}</caption>"] if table.caption else []
    lines += ["<thead><tr>" + "".join(f"<th>{_text(cell)}</th>" for cell in header) + "</tr></thead>"]
    lines += [
        "<tr>" + "".join(f"<td>{_marked(cell)}</td>" for cell in row) + "</tr>" for row in body[: table.most]
    ]
    if len(body) > table.most:
        more = f"and {len(body) - table.most:,} more rows"
        lines += [f'<tr><td colspan="{len(header)}">{more}</td></tr>']
    return "\n".join([*lines, "</table></div>"])
