"""What is odd about a network's data, in plain words and with frequencies."""

from dataclasses import dataclass

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.data.causality import phase_lead, precursor, some_run_forwards, split_in_time
from synth.data.dc_words import dc_of_data
from synth.data.noise import FEWEST_SAMPLES
from synth.data.survey import Survey, surveyed
from synth.passivity import Passivity, amplifies, check_passivity
from synth.reading.entries import entry_name
from synth.units import format_band, format_quantity

_MOST_NAMED = 8
_MOST_ENTRIES = 16  # the strongest entries of a large matrix stand for all
_FEWEST_FOR_PHASE = 6
_NOISY = 0.01
_NON_RECIPROCAL = 0.1  # good measurements reach half of this at the top of their band
_SURELY_EARLY = 0.003  # a few times the error of the causality test itself
_NON_CAUSAL = 0.02
_COARSE_DEGREES = 120  # three samples a turn; at two, even the direction is lost
_MARGINAL_DEGREES = 90


@dataclass(frozen=True)
class Finding:
    """One verdict on the data.

    A `fault` is something to mend, where other findings only inform. `error` is roughly the RMS error of
    S that this alone forces on a stable, passive model. `bands` says where, in hertz.
    """

    # "ports", "passivity", "reciprocity", "wild samples", "causality", "noise", "sampling" or "DC"
    topic: str
    text: str
    fault: bool = False
    error: float = 0.0
    bands: tuple[tuple[float, float], ...] = ()

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


def diagnose(network: Network, passivity: Passivity | None = None) -> list[Finding]:
    """A finding on each topic. `passivity` saves working that verdict out again."""
    survey = surveyed(network.f, network.s, network.z0[0].real)
    unmeasured = survey.unmeasured
    return [
        *([Finding("ports", unmeasured, fault=True)] if unmeasured else []),
        _passivity(network, passivity or check_passivity(network)),
        *([_reciprocity(network.f, network.s)] if network.nports > 1 and not unmeasured else []),
        *sweep_findings(survey),
        Finding("DC", dc_of_data(survey)),
    ]


def sweep_findings(survey: Survey) -> list[Finding]:
    """The findings on wild samples, causality, noise and sampling."""
    f, flat = survey.f, survey.s.reshape(len(survey.f), survey.ports**2)
    columns = np.argsort(-np.linalg.norm(flat, axis=0), kind="stable")[:_MOST_ENTRIES]
    strongest = flat[:, columns]
    # Sizes are judged on the strongest entries, and errors are stated over all.
    dilution = _rms(flat) / _rms(strongest) if _rms(strongest) else 1.0
    sampling = _sampling(f, strongest, dilution)
    names = [entry_name(("s", k // survey.ports + 1, k % survey.ports + 1)) for k in columns.tolist()]
    return [
        *filter(None, [wild_finding(survey)]),
        _causality(f, strongest, names, dilution, sampling.fault),
        _noise(survey, sampling.fault),
        sampling,
    ]


def wild_finding(survey: Survey) -> Finding | None:
    """The samples that the survey left out, if any."""
    wild, texts = survey.wild[survey.stand_in :], []
    if survey.stand_in:
        texts.append(
            f"the sample at {format_quantity(survey.wild[0], 'Hz')} lacks the reactance that would lead to "
            "the next, so a fit takes it for the point at 0 Hz, and guesses the corner between them"
        )
    if wild:
        places = ", ".join(format_quantity(f, "Hz", 6) for f in wild[:_MOST_NAMED])
        places += f" and {len(wild) - _MOST_NAMED} more" * (len(wild) > _MOST_NAMED)
        subject = f"the sample at {places} jumps" if len(wild) == 1 else f"the samples at {places} jump"
        texts.append(
            f"{subject} off the curve, with none of the skirts of a resonance; a fit leaves such samples out"
        )
    bands = tuple((f, f) for f in survey.wild)
    return Finding("wild samples", ". Also, ".join(texts), True, bands=bands) if texts else None


def explain_poor_fit(network: Network, rms: float) -> list[Finding]:
    """The findings that account for a good part of a fit's `rms` error, the largest first."""
    causes = [finding for finding in diagnose(network) if finding.error > rms / 3]
    return sorted(causes, key=lambda finding: -finding.error)


def _passivity(network: Network, verdict: Passivity) -> Finding:
    peak = f"{verdict.worst:.7g} at {_hertz(verdict.worst_frequency)}"
    if verdict.passive:
        return Finding("passivity", f"passive at every sample; the largest gain is {peak}")
    if verdict.worst < 1.0000005:
        peak = f"1 + {verdict.worst - 1:.1g} at {_hertz(verdict.worst_frequency)}"
    text = f"NOT passive {_where(verdict.bands)}; the gain reaches {peak}. "
    if amplifies(network):
        return Finding(
            "passivity", text + "That is an amplifier, and a fit leaves it active", bands=verdict.bands
        )
    s = network.s[:: 1 + network.s.size // 1_000_000]
    error = _rms(np.maximum(np.linalg.svd(s, compute_uv=False) - 1, 0)) / np.sqrt(network.nports)
    cause = (
        "So little is rounding or numerical error"
        if verdict.worst < 1.001
        else "That suggests an error of calibration or of the solver"
    )
    return Finding("passivity", f"{text}{cause}, and a fit removes it", True, error, verdict.bands)


def _reciprocity(f: Array, s: Array) -> Finding:
    gaps = abs(s - s.mT)
    sample, row, column = map(int, np.unravel_index(gaps.argmax(), gaps.shape))
    if gaps.max() < 1e-9:
        return Finding("reciprocity", "reciprocal")
    names = " and ".join(entry_name(("s", i + 1, j + 1)) for i, j in ((column, row), (row, column)))
    gap = f"{names} differ by up to {gaps.max():.2g}, at {_hertz(f[sample])}"
    # Noise alone has peaks of a few times its median.
    worst = gaps.max(axis=(1, 2))
    changes = np.median(abs(np.diff(s[:, row, column] - s[:, column, row]))) if len(f) > FEWEST_SAMPLES else 0
    apart = worst > max(_NON_RECIPROCAL, 4 * min(changes, _NON_RECIPROCAL))
    if not apart.any():
        return Finding("reciprocity", f"nearly reciprocal; {gap}")
    text = f"not reciprocal; {gap}. That is right for an amplifier or a ferrite part, and otherwise an error"
    return Finding("reciprocity", text, bands=_bands(f, apart))


def _causality(f: Array, responses: Array, names: list[str], dilution: float, coarse: bool) -> Finding:
    if len(f) < _FEWEST_FOR_PHASE or coarse:
        reason = "far apart" if coarse else "few"
        return Finding("causality", f"not judged, because the samples are too {reason}")
    scale = max(1, _rms(responses))
    split = split_in_time(f, responses)
    lead, lag = np.max([[phase_lead(r), phase_lead(r.conj())] for r in responses.T], axis=0).tolist()
    by_poles = split.early > max(_SURELY_EARLY * scale, 4 * split.late, split.unresolved / 10)
    by_phase = lead > 0.1 and lag <= 0 and split.late <= max(split.early, _SURELY_EARLY * scale)
    if (by_poles or by_phase) and not some_run_forwards(f, responses):
        band = (float(f[0]), float(f[-1]))
        text = (
            f"NOT causal: the phase runs backwards from {format_band(band)}, so it seems to have the wrong "
            "sign, as data in the exp(-iwt) convention has; --conjugate reverses it. If the sign is right, "
            "too much delay was de-embedded"
        )
        text += ", or the sweep is far too coarse for the delay" if lead > 2 * np.pi else ""
        error = max(split.early, _rms(responses) * min(lead / 4, 1))
        return Finding("causality", text, True, error * dilution, (band,))
    if split.early > max(_NON_CAUSAL * scale, split.unresolved / 2) or lead > np.pi:
        text = (
            f"NOT causal: part of the response precedes its cause, most near {_hertz(split.frequency)}. "
            "Look for too much de-embedding, a jump between sweep segments, or a non-causal loss model"
        )
        text += "; a sweep far too coarse for the delay looks the same" if lead > 2 * np.pi else ""
        error = max(split.early, split.unresolved * (lead > np.pi))
        return Finding("causality", text, True, error * dilution, ((split.frequency, split.frequency),))
    if pulse := precursor(f, responses):
        text = (
            f"NOT causal: {names[pulse.column]} has a pulse of {20 * np.log10(pulse.size):.0f} dB at "
            f"{format_quantity(pulse.time, 's', 2)}, before its cause, which no model can follow. Look for a "
            "reference plane that was moved too far, or for time gating"
        )
        return Finding("causality", text, True, pulse.size / np.sqrt(len(names)) * dilution)
    return Finding("causality", "no sign of a response before its cause")


def _noise(survey: Survey, coarse: bool) -> Finding:
    f = survey.f
    if len(f) < FEWEST_SAMPLES:
        return Finding("noise", "not judged, because the samples are too few")
    level = _rms(np.median(survey.noise, axis=0))
    if level < 1e-7:
        return Finding("noise", "below 1e-07 RMS, as in computed data")
    size = f"{level:.2g} RMS ({20 * np.log10(level):.0f} dB)"
    if level < _NOISY * max(1, _rms(survey.s)):
        return Finding("noise", f"about {size}; no fit can be much closer than that", error=level)
    if coarse:
        return Finding("noise", "not judged, because the samples are too far apart")
    parts = np.array_split(np.arange(len(f)), min(5, len(f) // FEWEST_SAMPLES))
    part = max(parts, key=lambda part: _rms(survey.noise[part]))
    band = (float(f[part[0]]), float(f[part[-1]]))
    text = (
        f"HIGH, about {size}, and highest from {format_band(band)}; no fit can be much closer than that. "
        "Average more or narrow the IF bandwidth; if the data is computed, use more samples"
    )
    return Finding("noise", text, True, level, (band,))


def _sampling(f: Array, responses: Array, dilution: float) -> Finding:
    if len(f) < _FEWEST_FOR_PHASE:
        return Finding("sampling", f"too few samples ({len(f)}) to judge, or to fit more than a pole or two")
    products = responses[1:] * responses[:-1].conj()
    window = np.ones(min(9, len(products)))
    power = np.convolve(abs(products).sum(axis=1), window, "same")
    turned = np.convolve((abs(products * np.angle(products))).sum(axis=1), window, "same")
    # Where every entry is faint, the phase is that of the noise.
    strong = power > 0.1**2 * len(window)
    degrees = np.degrees(turned / np.where(strong, power, np.inf))
    # Nothing leads so fast: that is a lag of more than half a turn.
    leading = np.convolve((abs(products) * np.angle(products)).sum(axis=1), window, "same") > 0.9 * turned
    degrees = np.where(leading & (degrees > _MARGINAL_DEGREES), 360 - degrees, degrees)
    for limit, verdict in ((_COARSE_DEGREES, "TOO COARSE"), (_MARGINAL_DEGREES, "barely fine enough")):
        coarse = degrees > limit
        if np.count_nonzero(coarse) >= max(3, len(f) / 50):
            bands = _bands(f, np.r_[coarse, False] | np.r_[False, coarse])
            step = format_quantity(float(np.diff(f)[coarse].min()) / 4, "Hz", 2)
            text = (
                f"{verdict} for the delay {_where(bands)}: the phase turns by "
                f"{np.median(degrees[coarse]):.0f} degrees or more in a step, so a model must guess what "
                f"lies between. Sweep again in steps of {step} or less"
            )
            return Finding("sampling", text, limit == _COARSE_DEGREES, _rms(responses) * dilution, bands)
    turn = f"; the phase turns by up to {degrees.max():.0f} degrees a step" if degrees.max() >= 2 else ""
    return Finding("sampling", f"fine enough{turn}")


def _bands(f: Array, chosen: Array) -> tuple[tuple[float, float], ...]:
    edges = np.diff(np.r_[0, chosen, 0])
    return tuple(zip(f[edges[:-1] > 0].tolist(), f[edges[1:] < 0].tolist(), strict=True))


def _where(bands: tuple[tuple[float, float], ...]) -> str:
    if len(bands) > 3:
        return f"in {len(bands)} bands between {_hertz(bands[0][0])} and {_hertz(bands[-1][1])}"
    return " and ".join(f"at {_hertz(b[0])}" if b[0] == b[1] else f"from {format_band(b)}" for b in bands)


def _hertz(f: float) -> str:
    return format_quantity(float(f), "Hz")


def _rms(values: Array) -> float:
    return float(np.linalg.norm(values.ravel()) / np.sqrt(max(values.size, 1)))
