"""The kinds of `synth antenna`. Models are loaded when first used, so that `synth line` starts quickly."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from synth.arrays import Array
from synth.calculator.board import CONDUCTIVITY, ER, HEIGHT, TAND, THICKNESS, substrate_of
from synth.calculator.kind import Figure, Form, Input, Kind, Pattern, Values
from synth.calculator.outlines import helix_outline, patch_outline, rod_outline, whip_outline, yagi_outline
from synth.errors import InputError, warn
from synth.lines.checks import require_positive, warn_outside

_FLOOR = 1e-4  # of a pattern: −40 dBi

_Z0 = Input("z0", "Impedance of the feed", "Ω", default="50")
_FEED = (
    Figure("frequency", "at", "Hz"),
    Figure("resistance", "resistance", "Ω"),
    Figure("reactance", "reactance", "Ω"),
    Figure("return_loss", "return loss", "dB"),
    Figure("gain", "gain", "dBi"),
    Figure("directivity", "directivity", "dBi"),
    Figure("efficiency", "efficiency", "share"),
)
_RESONANCE, _BEAM = Figure("resonance", "resonance", "Hz"), Figure("beamwidth", "beamwidth", "deg")
_BEAMS = (
    Figure("beamwidth_e", "beamwidth, E plane", "deg"),
    Figure("beamwidth_h", "beamwidth, H plane", "deg"),
)
_ELEMENTS = ("reflector", "driven", *(f"director {n}" for n in range(1, 11)))  # as many as a Yagi may have
_Q = Figure("q", "Q"), Figure("bandwidth", "bandwidth, matched, to a VSWR of 2", "share")


def _sizes(*keys: str) -> list[Figure]:
    return [Figure(key, key, "m") for key in keys]


def _picked(values: Values, *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}


def _at_the_feed(
    f: float, z: complex, cuts: Sequence[Array], efficiency: float, values: Values
) -> dict[str, Any]:
    from synth.antennas.radiation import decibels

    require_positive(z0=(z0 := values.get("z0", 50.0)))
    gain = max(cut.max() for cut in cuts)
    return {
        "frequency": f,
        "resistance": z.real,
        "reactance": z.imag,
        "return_loss": -decibels(max(abs((z - z0) / (z + z0)) ** 2, 1e-12)),
        "gain": decibels(gain),
        "directivity": decibels(gain / efficiency),
        "efficiency": efficiency,
    }


def _patterns(names: Sequence[str], cuts: Sequence[Array]) -> tuple[Pattern, ...]:
    from synth.antennas.radiation import DEGREES

    levels = (10 * np.log10(np.maximum(cut, _FLOOR)) for cut in cuts)
    return tuple(
        Pattern(name, tuple(DEGREES.tolist()), tuple(level.tolist()))
        for name, level in zip(names, levels, strict=True)
    )


def _rod(is_dipole: bool, values: Values) -> Any:
    from synth.antennas.rod import Rod

    options = _picked(values, "wire", "conductivity") | {"is_dipole": is_dipole}
    return Rod(values["length"], **options) if "length" in values else Rod.resonant(values["freq"], **options)


def _rod_figures(rod: Any, values: Values) -> dict[str, Any]:
    from synth.antennas.radiation import bandwidth, beamwidth, tuned_q

    f = values.get("freq") or rod.resonance
    (cut, efficiency), q = rod.radiation(f), tuned_q(rod.impedance, f)
    return {
        "length": rod.length,
        "wire": rod.wire,
        "resonance": rod.resonance,
        **_at_the_feed(f, rod.impedance(f), [cut], efficiency, values),
        "beamwidth": beamwidth(cut),
        "q": q,
        "bandwidth": bandwidth(q),
    }


def _rod_patterns(rod: Any, values: Values) -> tuple[Pattern, ...]:
    return _patterns(["E plane"], rod.radiation(values.get("freq") or rod.resonance)[:1])


def _rod_kind(name: str, summary: str, length: Input) -> Kind:
    return Kind(
        name=name,
        title=name.title(),
        group="Antennas",
        summary=summary,
        words=("antenna", name),
        inputs=(
            length,
            Input("freq", "Frequency", "Hz", "145MHz"),
            Input("wire", "Diameter of the wire", "m", "2mm", is_required=True),
            CONDUCTIVITY,
            _Z0,
        ),
        forms=(
            Form("From dimensions", ("length", "freq"), ("freq",)),
            Form("Length for a frequency", ("freq",)),
        ),
        figures=(*_sizes("length", "wire"), _RESONANCE, *_FEED, _BEAM, *_Q),
        make=partial(_rod, name == "dipole"),
        describe=_rod_figures,
        draw=rod_outline,
        patterns=_rod_patterns,
    )


def _helix(values: Values) -> Any:
    from synth.antennas.helix import Helix

    given = _picked(values, "diameter", "pitch", "turns", "wire", "conductivity")
    return Helix(**given) if "pitch" in given else Helix.centred(values["freq"], **given)


def _helix_figures(helix: Any, values: Values) -> dict[str, Any]:
    from synth.antennas.radiation import beamwidth, decibels

    f, (low, high) = values.get("freq", helix.centre), helix.band
    cuts, axial_ratio, efficiency = helix.radiation(f)
    if f < low or f > high:
        warn("this frequency is outside the helix's band, so its beam is weak or off the axis")
    return {
        **{
            key: getattr(helix, key)
            for key in ("diameter", "pitch", "turns", "wire", "stem", "length", "centre")
        },
        "pitch_angle": helix.angle,
        **_at_the_feed(f, helix.impedance(f), cuts, efficiency, values),
        "beamwidth": float(np.mean([beamwidth(cut) for cut in cuts])),
        "axial_ratio": 2 * decibels(axial_ratio),
        "band_low": low,
        "band_high": high,
        "bandwidth": 2 * (high - low) / (high + low),
    }


def _helix_patterns(helix: Any, values: Values) -> tuple[Pattern, ...]:
    cuts = helix.radiation(values.get("freq", helix.centre))[0]
    return _patterns(["Through the stem", "Across the stem"], cuts)


def _whip(values: Values) -> Any:
    from synth.antennas.whip import Whip

    given = _picked(values, "length", "diameter", "pitch", "wire", "conductivity")
    return Whip(**given) if "pitch" in given else Whip.resonant(values["freq"], **given)


def _whip_figures(whip: Any, values: Values) -> dict[str, Any]:
    return {key: getattr(whip, key) for key in ("diameter", "pitch", "turns", "stem")} | _rod_figures(
        whip, values
    )


def _yagi(values: Values) -> Any:
    from synth.antennas.yagi import Yagi, yagi_for_gain

    given = _picked(values, "lengths", "spacings", "elements", "wire", "conductivity")
    return Yagi(**given) if "lengths" in given else yagi_for_gain(values["freq"], **given)


def _yagi_figures(yagi: Any, values: Values) -> dict[str, Any]:
    from synth.antennas.radiation import DEGREES, bandwidth, beamwidth, decibels, tuned_q

    f = values["freq"]
    (cuts, efficiency), q = yagi.radiation(f), tuned_q(yagi.impedance, f)
    forward, back = (float(np.interp(angle, DEGREES, cuts[0])) for angle in (90, -90))
    if forward < 0.99 * max(cut.max() for cut in cuts):
        warn("at this frequency the strongest beam does not point forward along the boom")
    return {
        **{f"length_{n}": size for n, size in enumerate(yagi.lengths, 1)},
        **{f"spacing_{n}": size for n, size in enumerate(yagi.spacings, 1)},
        "boom": sum(yagi.spacings),
        "wire": yagi.wire,
        "resonance": None if np.isnan(yagi.resonance) else yagi.resonance,
        **_at_the_feed(f, yagi.impedance(f), cuts, efficiency, values),
        "front_to_back": decibels(forward / back),
        "beamwidth_e": beamwidth(cuts[0]),
        "beamwidth_h": beamwidth(cuts[1]),
        "q": q,
        "bandwidth": bandwidth(q),
    }


def _yagi_patterns(yagi: Any, values: Values) -> tuple[Pattern, ...]:
    return _patterns(["E plane", "H plane"], yagi.radiation(values["freq"])[0])


def _patch(values: Values) -> Any:
    from synth.antennas.patch import Patch

    board, flare = substrate_of(values), values.get("flare", 0.0)
    if "length" in values:
        patch = Patch(values["length"], values["width"], board, flare_deg=flare)
    else:
        patch = Patch.resonant(values["freq"], board, values.get("width"), flare)
    if "feed" in values:
        return replace(patch, feed=values["feed"])
    require_positive(z0=(z0 := values.get("z0", 50.0)))
    _ = patch.resonance  # a patch that has none is refused for that, and not for its feed
    try:
        return patch.matched(z0=z0)
    except InputError as error:
        warn(f"{error}, so the feed is at the edge")
        return patch


def _patch_figures(patch: Any, values: Values) -> dict[str, Any]:
    from synth.antennas.radiation import bandwidth, beamwidth

    f = values.get("freq") or patch.resonance
    (cuts, efficiency), q = patch.radiation(f), patch.q
    warn_outside(
        "the patch's line model",
        ("width / length", patch.width / patch.length, 0.5, 2.5),
        ("frequency / resonance", f / patch.resonance, 0.5, 1.3),
    )
    return {
        **{key: getattr(patch, key) for key in ("length", "width", "waist", "feed", "resonance")},
        **_at_the_feed(f, complex(patch.impedance(f)), cuts, efficiency, values),
        "beamwidth_e": beamwidth(cuts[0]),
        "beamwidth_h": beamwidth(cuts[1]),
        "q": q,
        "bandwidth": bandwidth(q),
    }


def _patch_patterns(patch: Any, values: Values) -> tuple[Pattern, ...]:
    return _patterns(["E plane", "H plane"], patch.radiation(values.get("freq") or patch.resonance)[0])


def _patch_kind(name: str, title: str, summary: str, length: str, *flare: Input) -> Kind:
    return Kind(
        name=name,
        title=title,
        group="Antennas",
        summary=summary,
        words=("antenna", name),
        inputs=(
            Input("length", "Length, between the radiating edges", "m", length),
            Input("width", "Width", "m", "40mm"),
            Input("freq", "Frequency", "Hz", "2.4GHz"),
            *flare,
            Input("feed", "Feed, from a radiating edge; where it matches unless given", "m"),
            replace(HEIGHT, example="1.524mm"),
            ER,
            TAND,
            CONDUCTIVITY,
            THICKNESS,
            _Z0,
        ),
        forms=(
            Form("From dimensions", ("length", "width", "freq"), ("freq",)),
            Form("Length for a frequency", ("freq", "width"), ("width",)),
        ),
        figures=(
            *_sizes("length", "width", *["waist"] * len(flare), "feed"),
            _RESONANCE,
            *_FEED,
            *_BEAMS,
            *_Q,
        ),
        make=_patch,
        describe=_patch_figures,
        draw=patch_outline,
        patterns=_patch_patterns,
    )


ANTENNAS = (
    _rod_kind(
        "dipole",
        "A straight wire in free space, fed in the middle.",
        Input("length", "Length, from tip to tip", "m", "0.98m"),
    ),
    _rod_kind(
        "monopole",
        "An upright wire on an endless ground plane, fed at its foot.",
        Input("length", "Height", "m", "0.49m"),
    ),
    Kind(
        name="helix",
        title="Axial helix",
        group="Antennas",
        summary="A right-hand helix on an endless ground plane, which sends a circular wave along its axis.",
        words=("antenna", "helix"),
        inputs=(
            Input("diameter", "Diameter, between the wire's centres", "m", "40mm"),
            Input("pitch", "Pitch, from one turn to the next", "m", "28mm"),
            Input("freq", "Frequency", "Hz", "2.4GHz"),
            Input("turns", "Turns", "", "8", is_required=True),
            Input("wire", "Diameter of the wire", "m", "1mm", is_required=True),
            CONDUCTIVITY,
            _Z0,
        ),
        forms=(
            Form("From dimensions", ("diameter", "pitch", "freq"), ("freq",)),
            Form("Dimensions for a frequency", ("freq",)),
        ),
        figures=(
            *_sizes("diameter", "pitch", "wire", "stem", "length"),
            Figure("turns", "turns"),
            Figure("pitch_angle", "pitch angle", "deg"),
            Figure("centre", "a wavelength round at", "Hz"),
            *_FEED,
            _BEAM,
            Figure("axial_ratio", "axial ratio", "dB"),
            Figure("band_low", "gain within 3 dB from", "Hz"),
            Figure("band_high", "gain within 3 dB to", "Hz"),
            Figure("bandwidth", "bandwidth", "share"),
        ),
        make=_helix,
        describe=_helix_figures,
        draw=helix_outline,
        patterns=_helix_patterns,
    ),
    Kind(
        name="whip",
        title="Helical whip",
        group="Antennas",
        summary="A slender helix on an endless ground plane: a monopole that is shorter than a quarter wave.",
        words=("antenna", "whip"),
        inputs=(
            Input("pitch", "Pitch, from one turn to the next", "m", "40mm"),
            Input("freq", "Frequency", "Hz", "265MHz"),
            Input("length", "Height", "m", "220mm", is_required=True),
            Input("diameter", "Diameter, between the wire's centres", "m", "12mm", is_required=True),
            Input("wire", "Diameter of the wire", "m", "1mm", is_required=True),
            CONDUCTIVITY,
            _Z0,
        ),
        forms=(
            Form("From dimensions", ("pitch", "freq"), ("freq",)),
            Form("Pitch for a frequency", ("freq",)),
        ),
        figures=(
            *_sizes("length", "diameter", "pitch", "wire", "stem"),
            Figure("turns", "turns"),
            _RESONANCE,
            *_FEED,
            _BEAM,
            *_Q,
        ),
        make=_whip,
        describe=_whip_figures,
        draw=whip_outline,
        patterns=_rod_patterns,
    ),
    Kind(
        name="yagi",
        title="Yagi",
        group="Antennas",
        summary="A reflector, a driven dipole and directors in free space, with no metal boom.",
        words=("antenna", "yagi"),
        inputs=(
            Input("lengths", "Lengths, the reflector first", "m", "1020mm,965mm,915mm", is_list=True),
            Input("spacings", "Spacings", "m", "410mm,410mm", is_list=True),
            Input("freq", "Frequency", "Hz", "145MHz"),
            Input("elements", "Elements", "", "3"),
            Input("wire", "Diameter of the elements", "m", "6mm", is_required=True),
            CONDUCTIVITY,
            _Z0,
        ),
        forms=(
            Form("From dimensions", ("lengths", "spacings", "freq")),
            Form("Dimensions for gain", ("freq", "elements")),
        ),
        figures=(
            *(Figure(f"length_{n}", f"length, {name}", "m") for n, name in enumerate(_ELEMENTS, 1)),
            *(Figure(f"spacing_{n}", f"spacing, to {name}", "m") for n, name in enumerate(_ELEMENTS[1:], 1)),
            *_sizes("boom", "wire"),
            _RESONANCE,
            *_FEED,
            Figure("front_to_back", "front to back", "dB"),
            *_BEAMS,
            *_Q,
        ),
        make=_yagi,
        describe=_yagi_figures,
        draw=yagi_outline,
        patterns=_yagi_patterns,
    ),
    _patch_kind("patch", "Rectangular patch", "A rectangle on an endless board, fed on its axis.", "32mm"),
    _patch_kind(
        "bowtie",
        "Bowtie patch",
        "A patch whose sides slant in to a waist, which lowers its resonance.",
        "30mm",
        Input("flare", "Slant of the sides", "deg", "20deg", is_required=True),
    ),
)
