"""A design: an immutable value, made from a file or in Python."""

import os
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from skrf import Network

from synth.arrays import Array, frozen
from synth.board.cautions import cautions
from synth.board.chain import cascade_of
from synth.board.currents import has_plain_currents
from synth.board.parasitics import parasitics_of
from synth.board.plan import Plan, plan_of
from synth.board.radiation import radiation_loss
from synth.circuit import Circuit
from synth.components.block import Block, Cascade, Component, quietly
from synth.components.data import Data
from synth.components.ending import Ending, PowerFlow, power_flow
from synth.components.kinds.strips import Strips
from synth.components.setting import Setting
from synth.components.values import Address, place
from synth.components.wired import Wired
from synth.decoding import read_text
from synth.design.figures import Analysis, analyze
from synth.design.files.checking import check_design
from synth.design.files.goals import Subject
from synth.design.files.source import Source, item_at
from synth.design.files.wiring import check_connections
from synth.design.goals import Goal, Judge, Outcome
from synth.errors import InputError, warn
from synth.files import FilePath, write_files
from synth.limits import MAX_TYPED_BYTES
from synth.mistaken import DESIGN, expecting
from synth.network.noise import Noise, set_noise, thermal
from synth.units import format_band

if TYPE_CHECKING:
    from synth.design.models import Progress
    from synth.design.netlist import DesignCircuit

Values = Mapping[str, float]

_FAINT = 1e-5  # of S21: with less, rounding drowns the noise that is referred to the input
_PERMITTIVITIES = {"z0": ("eps_eff",), "z_even": ("eps_even", "eps_odd")}


class Design:
    """The blocks, sweep and goals of a design. It never changes, and equals one with the same keys and files.

    `source` is the text of a design file, or a dict with the same keys. Files that it names are found from
    the folder of `path`. `comments` go into the file of a design that was made from a dict, each at its
    address: `()` for the heading, `("variables", "W")` or `("block", 0)`.

    `cascade` holds the blocks, `f` the sweep in Hz, and `z0` the reference impedance of each port.

    >>> sweep = {"start": 1e9, "stop": 2e9, "points": 11}
    >>> Design({"sweep": sweep, "block": [{"type": "series", "c": "2pF"}]})
    <design design.toml, 1 GHz to 2 GHz; blocks: 1, free values: 0, goals: 0>
    """

    _plan: Plan | None = None  # of the board that a chain of version 2 is

    def __init__(
        self,
        source: str | Mapping[str, Any],
        path: FilePath = "design.toml",
        *,
        comments: Mapping[Address, str] | None = None,
    ) -> None:
        if isinstance(source, str):
            self._build(Source.parsed(source, path), {})
        else:
            self._build(Source.of(source, path, comments or {}), {})

    def _build(self, source: Source, known: Mapping[Hashable, Data]) -> None:
        """Check `source` and make the blocks. The `known` data is not read again."""
        self._source, self.path = source, Path(source.path)
        self._table, self._variables = table, variables = check_design(source)
        sweep = table.sweep
        spaced = np.geomspace if sweep.spacing == "log" else np.linspace
        self.f: Array = frozen(spaced(sweep.start, sweep.stop, sweep.points), float)
        self.z0 = table.z0 * (len(table.port_names) // len(table.z0))
        self._files = {address: each.file_name for address, each in table.tables() if each.file_name}
        self._setting = Setting(
            version=table.version,
            z0=self.z0[0],
            frequency=table.frequency,
            substrate=table.substrate,
            tolerances=table.board_tolerances,
            data=self._read(known),
            values={name: variable.value for name, variable in variables.items()},
        )
        self.cascade: Any = self._network() if table.ports else self._chain()  # a Wired or a Cascade
        self._ends_in_load = isinstance(self.cascade.blocks[-1], Ending)
        subject = Subject(table.port_names, (sweep.start, sweep.stop), table.version, self._ends_in_load)
        self.goals = tuple(goal for index in range(len(table.goal)) for goal in self._goals(index, subject))
        for caution in cautions(self._plan, self._band[1]) if self._plan else ():
            warn(f"{self.path}: {caution}")
        self._warn_of_air()
        self._frozen = True

    def _chain(self) -> Cascade:
        blocks = []
        for index in range(len(self._table.block)):
            with self._blaming(("block", index)):
                blocks.append(self._block(index, self._setting))
        if isinstance(blocks[-1], Ending) and self.z0[0] != self.z0[1]:
            raise self._source.fault("this chain ends in a one-port, so give one impedance", ("z0",))
        with self._blaming(()):
            self._plan = plan_of(blocks, self.z0) if self._table.version > 1 else None
        return cascade_of(self._plan, parasitics_of(self._plan)) if self._plan else Cascade(blocks)

    def _network(self) -> Wired:
        blocks = []
        for index, table in enumerate(self._table.block):
            with self._blaming(("block", index)):
                blocks.append(table.at_nodes(self._setting))
            if (count := blocks[-1]._port_count) != len(table.wired_nodes):
                takes = f"this block takes {count} node{'s' * (count > 1)}, not {len(table.nodes or ())}"
                raise self._source.fault(f"{takes}: {table.NODES}", ("block", index), "nodes")
        check_connections(self._table, self._source)
        return Wired(tuple(blocks), tuple(t.wired_nodes for t in self._table.block), self._table.port_names)

    def _goals(self, index: int, subject: Subject) -> list[Goal]:
        try:
            goals = self._table.goal[index].goals(subject)
        except ValueError as error:
            raise self._source.fault(str(error), ("goal", index), getattr(error, "key", None)) from error
        for goal in goals:
            if goal.figure == "noise_figure" and (doubt := self._noise_doubt(goal.frequencies(self.f))):
                raise self._source.fault(f"the noise is not known: {doubt}", ("goal", index), goal.figure)
        return goals

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "_frozen"):
            raise AttributeError("a design never changes; make another from its keys")
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        same_keys = isinstance(other, Design) and self._source.tables == other._source.tables
        return same_keys and self.inputs[1:] == other.inputs[1:]  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash((len(self._table.block), self.f.tobytes()))

    @property
    def free(self) -> dict[str, float]:
        """The values that may be tuned, by name, in SI units."""
        return {name: variable.value for name, variable in self._variables.items() if variable.bounds}

    @property
    def free_as_written(self) -> dict[str, str]:
        """The same values as the file has them, with their units."""
        return {
            name: str(item_at(self._source.tables, self._variables[name].address)["value"])
            for name in self.free
        }

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The design file, and every file that it names."""
        return self.path, *(self.path.parent / name for name in self._files.values())

    def network(self) -> Network:
        """The response over the sweep, which `synth.fit` takes. A chain that ends in a one-port is one."""
        with self._blaming(()):
            return self._as_seen(self.cascade.network(self.f, z0=self.z0))

    def analyze(self) -> Analysis:
        """The response over the sweep, with its band edges, losses, group delay and zeros."""
        return self._analyze(self.cascade)

    def check(self) -> tuple[Outcome, ...]:
        """How the design does on each of its goals."""
        return self._check(self.cascade)

    def circuit(self) -> Circuit:
        """A circuit for `synth.export`: R, L, C and ideal lines as they are, and the rest fitted."""
        return self._circuit().circuit

    def save(self, path: FilePath) -> None:
        """Write the design, with its comments. The files that it names are still found from `path`."""
        write_files({Path(path): self.text_for(path)}, self.inputs)

    def text_for(self, path: FilePath) -> str:
        """The text that `save` writes to `path`."""
        home, folder, changes = self.path.parent.resolve(), Path(path).parent.resolve(), {}
        for address, name in self._files.items():
            if folder != home and not Path(name).is_absolute():
                target = home / name
                # Resolved, because `..` after a link is not the folder before it.
                target = target.parent.resolve() / target.name
                moved = os.path.relpath(target, folder) if target.drive == folder.drive else target
                changes[*address, "file"] = Path(moved).as_posix()
        return self._source.changed(changes).written()

    def __repr__(self) -> str:
        counts = (
            f"blocks: {len(self.cascade.blocks)}, free values: {len(self.free)}, goals: {len(self.goals)}"
        )
        return f"<design {self.path.name}, {format_band((self.f[0], self.f[-1]))}; {counts}>"

    def _circuit(self, progress: "Progress" = None) -> "DesignCircuit":
        from synth.design.netlist import circuit_of

        self.network()  # for its checks and warnings
        with self._blaming(()):
            return circuit_of(self.cascade, self.f, self.z0, self.path.name, progress)

    def _judge(self) -> Judge:
        if not self.goals:
            raise InputError("the design has no [[goal]], so nothing says what is good", self.path)
        return Judge(self.goals, self.f, self.z0)

    def _analyze(self, block: Component) -> Analysis:
        """As `analyze`, for a block that stands in for the design's."""
        if isinstance(block, Wired) and len(block.ports) == 1:
            block = Cascade([Ending(block)])
        with self._blaming(()):
            analysis = analyze(block, self.f, z0=self.z0)
        return replace(analysis, network=self._as_seen(analysis.network))

    def _check(self, block: Component) -> tuple[Outcome, ...]:
        with self._blaming(()):
            return self._judge().outcomes(block) if self.goals else ()

    def _power(self, f: Array) -> PowerFlow:
        """Where the power goes on its way to the one-port that ends the chain."""
        if isinstance(self.cascade, Wired):
            raise InputError("power is followed along a chain, and this design has nodes", self.path)
        if not self._ends_in_load:
            how = 'end it with a block of type "touchstone" or "model" that has one port'
            raise InputError(f"this chain has no antenna to follow the power to; {how}", self.path)
        with self._blaming(()):
            self.cascade.s(f, z0=self.z0)  # for its checks and warnings, which name the block
        with quietly():
            return power_flow(self.cascade, f, self.z0[0])

    def _radiation(self, frequency: float) -> float | None:
        """The dB that radiation may add to the loss. It is known only for plain microstrip."""
        plan = self._plan
        if not (self._is_all_copper and plan and has_plain_currents(plan)):
            return None
        with quietly():
            return radiation_loss(plan, self.cascade, frequency, self.z0)

    @property
    def _is_all_copper(self) -> bool:
        """Whether it is a board from one port to the other."""
        plan = self._plan
        return bool(plan and plan.blocks and all(plan.bodies) and all(plan.joints) and not plan.ending)

    @property
    def _band(self) -> tuple[float, float]:
        """The lowest and the highest frequency of the sweep and the goals."""
        f = np.concatenate([self.f, *(goal.frequencies(self.f) for goal in self.goals)])
        return float(f.min()), float(f.max())

    def _as_seen(self, network: Network) -> Network:
        """`network` with the design's own ports and name, and with the noise of its amplifiers."""
        seen = network.subnetwork([0]) if self._port_count == 1 else network
        seen.name = self.path.name
        if self._table.ports:
            seen.port_names = list(self._table.ports)
        is_noisy = self._port_count == 2 and any(data._noise for data in self._setting.data.values())
        set_noise(seen, self._noise(seen.f) if is_noisy else None)
        return seen

    @property
    def _port_count(self) -> int:
        return 1 if self._ends_in_load else len(self.z0)

    @property
    def _is_active(self) -> bool:
        """Whether any of its data has gain, or noise of its own."""
        return any(data._noise or data._has_gain for data in self._setting.data.values())

    def _noise(self, f: Array) -> Noise | None:
        """The noise parameters of a two-port, at those of `f` where they are known."""
        with quietly(), np.errstate(all="ignore"):
            s, excess = self.cascade.s(f, z0=self.z0), self.cascade._excess_between(f, self.z0)
            chain = Noise.from_outgoing(
                f, s, thermal(s) + (0 if excess is None else excess), self.z0[0]
            ).chain
        known = np.isfinite(chain).all(axis=(1, 2)) & (abs(s[:, 1, 0]) > _FAINT)
        return Noise(f[known], chain[known]) if known.any() else None

    def _noise_doubt(self, f: Array) -> str:
        """Why the noise is not known at all of `f`; or else nothing."""
        for address, table in self._table.tables():
            if table.file_name and (doubt := self._setting.data[table.data_key]._noise_doubt(f)):
                return f"in {place(address)}, {doubt}"
        return ""

    def _varied(self, values: Values, errors: Values | None = None, parasitics: Array | None = None) -> Any:
        """The blocks with other values of the variables, on a board with these errors.

        The junctions are solved, unless their `parasitics` are given.
        """
        if self._table.ports:
            setting, (free, wired) = self._with(values, errors), self._free_and_fixed
            changed = [self._table.block[index].at_nodes(setting) for index in free]
            return replace(wired, blocks=(*changed, *wired.blocks[len(free) :]))
        blocks = self._blocks(values, errors)
        if self._plan is None:
            return Cascade(blocks)
        plan = plan_of(blocks, self.z0)
        return cascade_of(plan, parasitics_of(plan) if parasitics is None else parasitics)

    def _parasitics(self, values: Values, errors: Values | None = None) -> Array:
        """What the junctions of that board add. Version 1 has none."""
        return parasitics_of(plan_of(self._blocks(values, errors), self.z0)) if self._plan else np.zeros(0)

    @cached_property
    def _free_and_fixed(self) -> tuple[list[int], Wired]:
        assert isinstance(self.cascade, Wired)
        free = [index for index, table in enumerate(self._table.block) if table.varies(self._setting)]
        return free, self.cascade.with_fixed_solved(free)

    def _with(self, values: Values, errors: Values | None) -> Setting:
        return replace(self._setting, values={**self._setting.values, **values}, errors=errors or {})

    def _blocks(self, values: Values, errors: Values | None) -> list[Block]:
        setting = self._with(values, errors)
        return [self._block(index, setting) for index in range(len(self._table.block))]

    def _block(self, index: int, setting: Setting) -> Block:
        table = self._table.block[index]
        block = table.build(setting)
        if index == len(self._table.block) - 1 and isinstance(block, Data) and block._is_one_port:
            return Ending(block)
        return block.reversed() if table.reverse else block

    def _with_values(self, values: Values) -> "Design":
        changes = {}
        for name, value in values.items():
            address = (*self._variables[name].address, "value")
            changes[address] = self._variables[name].written(value, item_at(self._source.tables, address))
        design = Design.__new__(Design)
        design._build(self._source.changed(changes), self._setting.data)
        return design

    def _read(self, known: Mapping[Hashable, Data]) -> dict[Hashable, Data]:
        data = dict(known)
        for address, table in self._table.tables():
            if table.file_name is not None and table.data_key not in data:
                with self._blaming(address):
                    data[table.data_key] = table.read(self.path.parent / table.file_name)
        return data

    def _warn_of_air(self) -> None:
        for address, table in self._table.tables():
            given = table.line_values() if isinstance(table, Strips) else {}
            for key in (key for z in given for key in _PERMITTIVITIES.get(z, ()) if key not in given):
                warn(f"{self.path}: {place(address)} gives no {key}, so it is taken as 1, for air")

    @contextmanager
    def _blaming(self, address: Address) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._source.fault(str(error), address) from error


def load_design(path: FilePath) -> Design:
    """Read a TOML design file. A wrong key or unit is an `InputError` that names its block and line."""
    with expecting(DESIGN, path):
        return Design(read_text(path, kind="a design file", largest=MAX_TYPED_BYTES), path)
