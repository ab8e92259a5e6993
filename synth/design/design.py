"""A design file, read and checked."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import tomlkit
from skrf import Network

from synth.arrays import Array, frozen
from synth.board.cautions import cautions
from synth.board.chain import cascade_of
from synth.board.parasitics import parasitics_of
from synth.board.plan import plan_of
from synth.components.block import Block, Cascade, quietly
from synth.components.data import Data
from synth.components.ending import Ending, PowerFlow, power_flow
from synth.components.values import Address, place
from synth.decoding import read_text
from synth.design.figures import Analysis, analyze
from synth.design.files.building import Builder, goals_of, tables_of
from synth.design.files.checking import check_design, fault, item_at
from synth.design.files.tables import FileTable, Strips
from synth.design.goals import Goal, Judge, Outcome
from synth.errors import InputError, warn
from synth.files import FilePath, write_files
from synth.limits import MAX_TYPED_BYTES
from synth.model import load_model
from synth.reading import read
from synth.units import format_band

Values = Mapping[str, float]

_PERMITTIVITIES = {"z0": ("eps_eff",), "z_even": ("eps_even", "eps_odd")}


class Design:
    """The blocks, sweep and goals of a design file. `load_design` and `tune` make one, and it never changes.

    `cascade` holds the blocks, `f` the sweep in Hz, and `z0` the reference impedance of each port.
    """

    def __init__(self, text: str, path: FilePath) -> None:
        self._text, self.path = text, Path(path)
        self._table, self._variables = check_design(text, path)
        sweep = self._table.sweep
        spaced = np.geomspace if sweep.spacing == "log" else np.linspace
        self.f: Array = frozen(spaced(sweep.start, sweep.stop, sweep.points), float)
        self.z0 = self._table.z0
        self._files = {at: table for at, table in tables_of(self._table) if isinstance(table, FileTable)}
        self._data = {id(table): self._read(address, table) for address, table in self._files.items()}
        self.goals: tuple[Goal, ...] = ()
        for index, goal in enumerate(self._table.goal):
            with self._blaming(("goal", index)):
                self.goals += tuple(goals_of(goal, (sweep.start, sweep.stop), self._table.version))
        builder, blocks = Builder(self._table, self._data), []
        for index, table in enumerate(self._table.block):
            with self._blaming(("block", index)):
                blocks.append(builder.block(table))
        self._ends_in_load = isinstance(blocks[-1], Ending)
        if self._ends_in_load and self.z0[0] != self.z0[1]:
            raise fault("this chain ends in a one-port, so give one impedance", ("z0",), text, path)
        with self._blaming(()):
            self._plan = plan = plan_of(blocks, self.z0) if self._table.version > 1 else None
        self.cascade = cascade_of(plan, parasitics_of(plan)) if plan else Cascade(blocks)
        for caution in cautions(plan, self._band[1]) if plan else ():
            warn(f"{self.path}: {caution}")
        self._warn_of_air()

    @property
    def free(self) -> dict[str, float]:
        """The values that may be tuned, by name, in SI units."""
        return {name: variable.value for name, variable in self._variables.items() if variable.bounds}

    @property
    def free_as_written(self) -> dict[str, str]:
        """The same values as the file has them, with their units."""
        document = tomlkit.parse(self._text)
        return {name: str(item_at(document, self._variables[name].address)["value"]) for name in self.free}

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The design file, and every file that it names."""
        return self.path, *(self.path.parent / table.file for table in self._files.values())

    def network(self) -> Network:
        """The response over the sweep, which `synth.fit` takes. A chain that ends in a one-port is one."""
        with self._blaming(()):
            network = self.cascade.network(self.f, z0=self.z0)
        return self._as_seen(network)

    def analyze(self) -> Analysis:
        """The response over the sweep, with its band edges, losses, group delay and zeros."""
        return self._analyze(self.cascade)

    def check(self) -> tuple[Outcome, ...]:
        """How the design does on each of its goals."""
        return self._check(self.cascade)

    def save(self, path: FilePath) -> None:
        """Write the design, with its comments. The files that it names are still found from `path`."""
        write_files({Path(path): self.text_for(path)}, self.inputs)

    def text_for(self, path: FilePath) -> str:
        """The text that `save` writes to `path`."""
        document = tomlkit.parse(self._text)
        home, folder = self.path.parent.resolve(), Path(path).parent.resolve()
        for address, table in self._files.items():
            if folder != home and not Path(table.file).is_absolute():
                target = home / table.file
                # Resolved, because `..` after a link is not the folder before it.
                target = target.parent.resolve() / target.name
                moved = os.path.relpath(target, folder) if target.drive == folder.drive else target
                item_at(document, address)["file"] = Path(moved).as_posix()
        return document.as_string()

    def __repr__(self) -> str:
        counts = (
            f"blocks: {len(self.cascade.blocks)}, free values: {len(self.free)}, goals: {len(self.goals)}"
        )
        return f"<design {self.path.name}, {format_band((self.f[0], self.f[-1]))}; {counts}>"

    def _judge(self) -> Judge:
        if not self.goals:
            raise InputError("the design has no [[goal]], so nothing says what is good", self.path)
        return Judge(self.goals, self.f, self.z0)

    def _analyze(self, block: Block) -> Analysis:
        """As `analyze`, for a block that stands in for the chain."""
        with self._blaming(()):
            analysis = analyze(block, self.f, z0=self.z0)
        return replace(analysis, network=self._as_seen(analysis.network))

    def _check(self, block: Block) -> tuple[Outcome, ...]:
        with self._blaming(()):
            return self._judge().outcomes(block) if self.goals else ()

    def _power(self, f: Array) -> PowerFlow:
        """Where the power goes on its way to the one-port that ends the chain."""
        if not self._ends_in_load:
            how = 'end it with a block of type "touchstone" or "model" that has one port'
            raise InputError(f"this chain has no antenna to follow the power to; {how}", self.path)
        with self._blaming(()):
            self.cascade.s(f, z0=self.z0)  # for its checks and warnings, which name the block
        with quietly():
            return power_flow(self.cascade, f, self.z0[0])

    @property
    def _band(self) -> tuple[float, float]:
        """The lowest and the highest frequency of the sweep and the goals."""
        f = np.concatenate([self.f, *(goal.frequencies(self.f) for goal in self.goals)])
        return float(f.min()), float(f.max())

    def _as_seen(self, network: Network) -> Network:
        seen = network.subnetwork([0]) if self._ends_in_load else network
        seen.name = self.path.name
        return seen

    def _varied(
        self, values: Values, errors: Values | None = None, parasitics: Array | None = None
    ) -> Cascade:
        """The blocks with other values of the variables, on a board with these errors.

        The junctions are solved, unless their `parasitics` are given.
        """
        blocks = self._blocks(values, errors)
        if self._plan is None:
            return Cascade(blocks)
        plan = plan_of(blocks, self.z0)
        return cascade_of(plan, parasitics_of(plan) if parasitics is None else parasitics)

    def _parasitics(self, values: Values, errors: Values | None = None) -> Array:
        """What the junctions of that board add. Version 1 has none."""
        return parasitics_of(plan_of(self._blocks(values, errors), self.z0)) if self._plan else np.zeros(0)

    def _blocks(self, values: Values, errors: Values | None) -> list[Block]:
        return [*map(Builder(self._table, self._data, values, errors or {}).block, self._table.block)]

    def _with_values(self, values: Values) -> "Design":
        document = tomlkit.parse(self._text)
        for name, value in values.items():
            variable = self._variables[name]
            table = item_at(document, variable.address)
            table["value"] = variable.written(value, like=table["value"].unwrap())
        return Design(document.as_string(), self.path)

    def _read(self, address: Address, table: FileTable) -> Data:
        with self._blaming(address):
            source = (load_model if table.type == "model" else read)(self.path.parent / table.file)
            return Data(source, ports=tuple(table.ports) if table.ports else None)

    def _warn_of_air(self) -> None:
        for address, table in tables_of(self._table):
            given = table.line_values() if isinstance(table, Strips) else {}
            for key in (key for z in given for key in _PERMITTIVITIES.get(z, ()) if key not in given):
                warn(f"{self.path}: {place(address)} gives no {key}, so it is taken as 1, for air")

    @contextmanager
    def _blaming(self, address: Address) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise fault(str(error), address, self._text, self.path) from error


def load_design(path: FilePath) -> Design:
    """Read a TOML design file. A wrong key or unit is an `InputError` that names its block and line."""
    return Design(read_text(path, kind="a design file", largest=MAX_TYPED_BYTES), path)
