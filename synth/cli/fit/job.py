"""One file through the whole pipeline."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.cli.fit import eye
from synth.cli.fit.options import Weight, weight_arguments
from synth.cli.job import Outcome, Targets
from synth.cli.netlist_options import netlist_fields
from synth.cli.read_options import read_shaped, shaping_fields, shaping_keys
from synth.cli.repaired import frequencies, repaired, wants_touchstone
from synth.cli.report_options import DRAWN, Pictures
from synth.cli.symbol_options import check_symbol, symbol_fields, symbol_files
from synth.errors import InputError, collected_warnings, warn

if TYPE_CHECKING:
    from skrf import Network

    from synth.data.shaping.request import Shaping
    from synth.model import Model
    from synth.report.pages.page import Page
    from synth.synthesis.netlist import NetlistOptions


@dataclass(frozen=True, kw_only=True)
class FitJob:
    """What to do with each file. `reading` and `fitting` are the keywords of `synth.read` and `synth.fit`."""

    reading: Mapping[str, Any]
    shaping: "Shaping"
    fitting: Mapping[str, Any]
    weights: tuple[Weight, ...]
    netlist: "NetlistOptions"
    bit_rate: float | None
    grid: tuple[float, ...] = ()

    def run(self, path: Path, targets: Targets, progress: Callable[[str], None]) -> Outcome:
        """Read, fit and export the file at `path`."""
        from synth.cli.fit.summary import summarise
        from synth.model import to_json
        from synth.synthesis import synthesize

        pictures = Pictures(report=targets.report, plot=targets.plot, schematic=targets.schematic)
        touchstone = None
        if wants_touchstone(targets.netlist, self.grid, self.netlist, targets.symbol):
            touchstone, targets = targets.netlist, replace(targets, netlist=None)
        if targets.netlist:
            self.netlist.resolve(targets.netlist)
        check_symbol(targets.symbol, targets.netlist, self.netlist)
        progress(f"reading {path.name}")
        with collected_warnings(pass_on=True) as told:
            data = read_shaped(path, self.reading, self.shaping)
            if touchstone:  # refused before the long work
                frequencies(data.f, data.f[-1], self.grid, data.nports, touchstone)
            try:
                path_of_bits = None if self.bit_rate is None else eye.checked_path(data, self.bit_rate)
                model = self._fitted(data, progress)
                progress("netlist")
                netlist = self.netlist.netlist(model, targets.netlist) if targets.netlist else None
                circuit = netlist.circuit if netlist else None
                if not netlist and (pictures.report or pictures.schematic) and self.netlist.topology in DRAWN:
                    circuit = synthesize(model, topology=self.netlist.topology)
            except InputError as error:
                raise InputError(error.cause, path) from None
        summary, fields, advice = summarise(data, model, self.fitting)
        summary |= shaping_keys(data)
        fields[1:1] = shaping_fields(data)
        if path_of_bits and self.bit_rate:
            summary["eye"], line = eye.summarised(data, model, path_of_bits, self.bit_rate)
            fields.append(("eye", line))

        def page() -> "Page":
            from synth.report.pages.fit import fit_page

            progress("pictures")
            return fit_page(data, model, circuit, fields + advice, self.fitting["tol"], self.bit_rate)

        files = pictures.pages(page, [text.removeprefix(f"{path}: ") for text in told])
        files |= pictures.drawing(circuit)
        if netlist and targets.netlist:
            files[targets.netlist] = netlist.text
            summary |= {"output": str(targets.netlist)} | netlist.summary()
            files |= symbol_files(targets.symbol, targets.netlist, netlist)
            fields += netlist_fields(netlist, targets.netlist) + symbol_fields(targets.symbol)
        elif touchstone:
            file = repaired(model, self.grid, touchstone, data)
            files[touchstone], summary, fields = file.text, summary | file.keys, fields + file.fields
        else:
            fields.append(("netlist", "not written; -o FILE writes one"))
        if targets.model:
            files[targets.model] = to_json(model)
            fields.append(("saved", str(targets.model)))
        fields += pictures.fields + advice
        return Outcome(files=files, summary=summary, fields=fields, circuit=circuit if netlist else None)

    def _fitted(self, data: "Network", progress: Callable[[str], None]) -> "Model":
        from synth.arrays import nearly_reciprocal
        from synth.data.shaping import steps_of
        from synth.fitting import fit

        options = {**self.fitting, **weight_arguments(self.weights, data)}
        if self.netlist.topology == "rlcg" and options["reciprocal"] is None and nearly_reciprocal(data.s):
            options["reciprocal"] = True  # branches are two-way, and no measurement is exactly so
        with collected_warnings() as told:
            model = fit(data, progress=progress, **options)
        assert model.origin
        for text in told:
            if not any(caution.text in text for caution in model.origin.cautions):  # the summary has those
                warn(text)
        notes = dict.fromkeys([*(f"Shaped: {step}" for step in steps_of(data)), *model.origin.notes])
        return replace(model, origin=replace(model.origin, notes=tuple(notes)))
