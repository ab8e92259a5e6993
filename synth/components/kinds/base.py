"""What the record of every kind of block has."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import AfterValidator

from synth.components.block import Block, Component, Grounded
from synth.components.data import Data
from synth.components.setting import Setting
from synth.components.tables import TypedTable
from synth.components.values import NodeNames
from synth.components.wired import ToGround

FileName = Annotated[str, AfterValidator(lambda name: name.replace("\\", "/"))]  # as written on Windows


class BlockTable(TypedTable):
    """The keys of one `[[block]]`, or of a load. `NODES` says in words which nodes it takes."""

    NODES: ClassVar[str] = "one for each end"

    reverse: bool = False
    nodes: NodeNames | None = None

    def build(self, setting: Setting) -> Block:
        """The component, before any `reverse`."""
        raise NotImplementedError

    def at_nodes(self, setting: Setting) -> Component:
        """The component with a port for each of its `wired_nodes`."""
        block = self.build(setting)
        return ToGround(block) if isinstance(block, Grounded) else block

    @property
    def wired_nodes(self) -> tuple[str, ...]:
        return (self.nodes or ())[:: -1 if self.reverse else 1]

    def varies(self, setting: Setting) -> bool:
        """Whether tuning or a tolerance can change it."""
        return self.has_variables or any(load.varies(setting) for load in self.loads.values())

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
