"""What the record of every kind of block has."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

from synth.components.block import Block
from synth.components.data import Data
from synth.components.setting import Setting
from synth.components.tables import TypedTable

FileName = Annotated[str, AfterValidator(lambda name: name.replace("\\", "/"))]  # as written on Windows


class BlockTable(TypedTable):
    """The keys of one `[[block]]`, or of a load."""

    reverse: bool = False

    def build(self, setting: Setting) -> Block:
        """The component, before any `reverse`."""
        raise NotImplementedError

    @property
    def loads(self) -> "dict[str, BlockTable]":
        """The tables inside this one, by key."""
        return {key: value for key, value in self if isinstance(value, BlockTable)}

    @property
    def file_name(self) -> str | None:
        """The file that it names, relative to the design."""
        return getattr(self, "file", None)

    @property
    def data_key(self) -> Hashable:
        """What is equal for tables whose `read` gives the same."""
        return self.TYPE, self.file_name

    def read(self, path: Path) -> Data:
        """The data in its file, which lies at `path`."""
        raise NotImplementedError
