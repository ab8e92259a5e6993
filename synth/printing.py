"""How results show in a notebook."""

from typing import Any


class PrintsInNotebook:
    """A notebook shows what `print` does. That is plain text, so nothing in it can be read as markup."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
