"""Rows of text, which commands, reports and `str` all show."""

Cells = list[list[str]]


def aligned(cells: Cells) -> str:
    """The rows as lines, with their columns lined up."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
