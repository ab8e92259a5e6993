"""`synth check`: what is wrong with data, or whether a saved model is passive."""

from dataclasses import asdict
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.output import FALLS_SHORT, JsonFlag, show_fields, show_json
from synth.cli.read_options import (
    Reading,
    Shaping,
    reading_for,
    shaped_from,
    shaping_fields,
    shaping_keys,
    with_flags,
)
from synth.errors import InputError
from synth.units import format_band, format_quantity

if TYPE_CHECKING:
    from skrf import Network

    from synth.arrays import Array
    from synth.model import Model
    from synth.passivity import Passivity

_SHAPED = "Shaped: "  # starts such a note of a saved model
_Report = tuple[list[tuple[str, str]], dict[str, Any]]  # the lines to print, and the keys for --json


@with_flags
def command(
    file: Annotated[Path, typer.Argument(help="Touchstone, CITIfile, MDIF, a table, or a saved model.")],
    *,
    reading: Reading,
    shaping: Shaping,
    json: JsonFlag = False,
) -> None:
    """Check data or a saved model for gain, and data for other faults. The status is 1 if there is gain."""
    from synth.cli.amplifier import amplifier_report
    from synth.data.shaping.request import requested
    from synth.model import Model
    from synth.passivity import check_passivity
    from synth.reading import read_data_or_model

    steps = requested(**shaping)
    subject = read_data_or_model(file, **reading_for(file, reading, steps))
    if not isinstance(subject, Model):
        subject = shaped_from(file, subject, steps)
    elif steps:
        name = next(name for name, value in shaping.items() if value)
        raise InputError(f"--{name.replace('_', '-')} is for data, and this is a saved model", file)
    verdict = check_passivity(subject)
    fields, keys = _on_model(subject, verdict) if isinstance(subject, Model) else _on_data(subject, verdict)
    more_fields, more_keys = amplifier_report(subject)
    if json:
        show_json(asdict(verdict) | keys | more_keys)
    else:
        fields += more_fields
        lines = [(label, wrap(text, 88, break_on_hyphens=False)) for label, text in fields]
        show_fields((label * (index == 0), line) for label, text in lines for index, line in enumerate(text))
    if not verdict.passive:
        raise typer.Exit(FALLS_SHORT)


def _on_data(data: "Network", verdict: "Passivity") -> _Report:
    from synth.data.diagnosis import diagnose
    from synth.data.paths import pair_in
    from synth.data.quality import ieee370
    from synth.data.shaping import steps_of

    findings, z0 = diagnose(data, verdict), data.z0[0].real
    samples, band = len(data.f), (float(data.f[0]), float(data.f[-1]))
    sweep = f"{samples} samples from {format_band(band)}"
    sweep = sweep if samples > 1 else f"one sample at {format_quantity(band[0], 'Hz')}"
    fields = [("data", f"{data.nports}-port, {sweep}, {_references(z0)}")]
    fields += shaping_fields(data)
    # The option counts ports as the file does, which a shaped network may no longer do.
    pair = None if steps_of(data) and data.port_names else pair_in(data.f, data.s, z0)
    fields += [("pair", pair.advice)] if pair else []
    fields += [(finding.topic, finding.text) for finding in findings]
    fields += [("IEEE 370", str(quality := ieee370(data.s)))]
    keys = {"kind": "data", "ports": data.nports, "z0": z0, "samples": samples, "band": band}
    keys |= shaping_keys(data) | {"pair": str(pair) if pair else None, "ieee370": quality._asdict()}
    return fields, keys | {"findings": [asdict(finding) for finding in findings]}


def _on_model(model: "Model", verdict: "Passivity") -> _Report:
    kind = f"{model.ports}-port {model.parameter.upper()} model of order {model.order}"
    kind += f" with {len(model.delayed)} delay{'s' * (len(model.delayed) > 1)}" * bool(model.delayed)
    fields = [("model", f"{kind}, {_references(model.z0)}")]
    if fit := model.origin:
        fields += [("fitted to", f"{fit.source}, {format_band(fit.band)}, RMS error {fit.rms:.2g}")]
        fields += [("shaped", note.removeprefix(_SHAPED)) for note in fit.notes if note.startswith(_SHAPED)]
    fields += [("stability", "stable" if verdict.stable else "NOT stable"), ("passivity", str(verdict))]
    if model.ports > 1:
        fields += [("reciprocity", "reciprocal" if model.reciprocal else "not reciprocal")]
    fields += [("caution", str(caution)) for caution in (fit.cautions if fit else ())]
    keys = {"kind": "model", "ports": model.ports, "z0": model.z0, "order": model.order}
    return fields, keys | {"delays": [term.delay for term in model.delayed]}


def _references(z0: "Array") -> str:
    return "reference " + ", ".join(f"{z:g}" for z in (z0 if (z0 != z0[0]).any() else z0[:1])) + " ohm"
