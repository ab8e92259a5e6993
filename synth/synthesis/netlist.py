"""From a model to the text of a netlist, as commands and batch workers need it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from synth.circuit import Circuit
from synth.circuit.subcircuit import check_pins
from synth.dialects import check_name, dialect_for, export, find_dialect, name_for, noise_of
from synth.files import FilePath, check_kind
from synth.model import Model
from synth.synthesis import check_topology, synthesize


@dataclass(frozen=True, kw_only=True)
class Netlist:
    """A netlist's text, with the circuit and the choices behind it."""

    text: str
    circuit: Circuit
    dialect: str
    name: str
    pins: str

    @property
    def noise(self) -> str:
        """What a noise analysis gives, in words that start with "thermal", "none" or "not known"."""
        return noise_of(self.circuit, self.dialect)

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON. An RLCG circuit adds its table."""
        circuit, table = self.circuit, self.circuit.table
        choices = {
            "topology": circuit.topology,
            "dialect": self.dialect,
            "name": self.name,
            "pins": self.pins,
            "noise": self.noise,
        }
        branches = {"branch_parameter": table.parameter, "branches": table.rows()} if table else {}
        return choices | {"elements": circuit.counts, "negative": circuit.negative} | branches

    def __repr__(self) -> str:
        return f"<{self.dialect} netlist {self.name}: {self.circuit.inventory}>"


@dataclass(frozen=True, kw_only=True)
class NetlistOptions:
    """The user's choices, checked as they are made, so before any long work.

    A dialect or a name that is None follows from the name of the output.
    """

    topology: str = "auto"
    dialect: str | None = None
    name: str | None = None
    pins: str = "ground"
    noise: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "topology", check_topology(self.topology))
        object.__setattr__(self, "pins", check_pins(self.pins))
        if self.dialect is not None:
            find_dialect(self.dialect)
            object.__setattr__(self, "dialect", self.dialect.lower())
        if self.name is not None:
            check_name(self.name, self.dialect or "spice")

    @property
    def extension(self) -> str:
        """The extension for an output whose name the user did not give."""
        return find_dialect(self.dialect or "spice").extensions[0]

    def resolve(self, output: FilePath) -> tuple[str, str]:
        """The dialect and the subcircuit's name for the file `output`."""
        check_kind(output, "a netlist")
        dialect = self.dialect or dialect_for(output)
        name = self.name or name_for(output, dialect)
        check_name(name, dialect)
        return dialect, name

    def netlist(self, model: Model, output: FilePath, notes: Iterable[str] = ()) -> Netlist:
        """The netlist of `model` for the file `output`, with `notes` in its header. Nothing is written."""
        self.resolve(output)
        return self.written(synthesize(model, topology=self.topology, noise=self.noise), output, notes)

    def written(self, circuit: Circuit, output: FilePath, notes: Iterable[str] = ()) -> Netlist:
        """The same for a circuit."""
        dialect, name = self.resolve(output)
        if more := [note for note in notes if note not in circuit.notes]:
            circuit = replace(circuit, notes=[*circuit.notes, *more])
        text = export(circuit, dialect=dialect, name=name, pins=self.pins)
        return Netlist(text=text, circuit=circuit, dialect=dialect, name=name, pins=self.pins)
