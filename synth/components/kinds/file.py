"""Blocks that are a data file or a saved model."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated

from pydantic import Field

from synth.components.block import Block
from synth.components.data import Data
from synth.components.kinds.base import BlockTable, FileName
from synth.components.setting import Setting
from synth.model import load_model
from synth.reading import read


class FileTable(BlockTable):
    NODES = "one for each of its ports"

    file: FileName
    ports: Annotated[list[int], Field(min_length=1)] | None = None

    def build(self, setting: Setting) -> Block:
        return setting.data[self.data_key]

    @property
    def data_key(self) -> Hashable:
        return self.TYPE, self.file, self._chosen

    @property
    def _chosen(self) -> tuple[int, ...] | None:
        return tuple(self.ports) if self.ports else None


class TouchstoneTable(FileTable):
    TYPE = "touchstone"

    def read(self, path: Path) -> Data:
        return Data(read(path), ports=self._chosen)


class ModelTable(FileTable):
    TYPE = "model"

    def read(self, path: Path) -> Data:
        return Data(load_model(path), ports=self._chosen)
