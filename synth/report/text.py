"""Text from a file, made fit to be shown."""

from unicodedata import category


def printable(text: str) -> str:
    """`text` with control characters spelt out: XML forbids some, and others reorder what follows."""
    return "".join(c if c.isprintable() or category(c) == "Zs" else spelt_out(c) for c in text)


def spelt_out(character: str) -> str:
    return ascii(character)[1:-1]


def shortened(text: str, most: int) -> str:
    """`text` without its middle if it is too long. Names in a family differ near one end or the other."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: (most - 1) // 2]}…{text[-(most // 2) :]}"


def counted(count: int, noun: str) -> str:
    """Such as `1 pole` or `3 poles`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
