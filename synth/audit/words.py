"""An audit in words. The data is blamed only for a fault that the data itself shows."""

from collections.abc import Callable, Iterator

import numpy as np

from synth.audit.checks import Audit, Check
from synth.audit.evidence import evidence_of
from synth.audit.limits import DC_ERROR, NARROW_BAND
from synth.data.dc_words import too_far
from synth.data.diagnosis import sweep_findings, wild_finding
from synth.data.survey import Survey
from synth.limits import POOR_RMS
from synth.model import Caution
from synth.passivity.gain import gain
from synth.reading.entries import entry_name
from synth.units import format_quantity

STATE_DC = "before an operating point or a transient, state DC with --dc, or sweep from lower down"


def accuracy(audit: Audit) -> tuple[str, ...]:
    """The worst errors in the part's own terms, wherever the data is clean enough to tell."""
    texts = []
    for check in audit.checks:
        if check.reach is not None and check.name == "weak path":
            texts.append(f"{_digits(check.size)} dB in paths down to {check.reach:.0f} dB")
        elif check.reach is not None:
            end = f" up to {format_quantity(check.reach, 'Hz', 3)}" * bool(check.reach < audit.survey.f[-1])
            texts.append(f"{_digits(100 * check.size)}% in {check.name.replace('Q', 'Q and ESR')}{end}")
    return tuple(texts)


def cautions(audit: Audit, causes: Callable[[Check], list[str]] = lambda check: []) -> Iterator[Caution]:
    """One for each topic that fails, from its worst check. `causes` gives the reasons and remedies."""
    if audit.survey.unmeasured:
        yield Caution("unmeasured", audit.survey.unmeasured)
    if wild := wild_finding(audit.survey):
        yield Caution("wild samples", wild.text)
    for topic in dict.fromkeys(check.topic for check in audit.failures):
        failures = [check for check in audit.failures if check.topic == topic]
        worst = max(failures, key=lambda check: (check.name == "tolerance", check.excess))
        yield Caution(
            topic, ": ".join(filter(None, [described(worst, audit), ". Also, ".join(causes(worst))]))
        )


def unknown_dc(survey: Survey, follows_trend: bool = True) -> Iterator[Caution]:
    """A caution if the sweep does not tell what DC is."""
    if survey.dc is not None:
        return
    if survey.trend is None or not follows_trend:
        cause = too_far(survey.f[0]) if survey.trend is None else "the trend towards DC was not used"
        yield Caution("DC", f"{cause}, so the model is a guess there; {STATE_DC}")
    elif survey.f[-1] < NARROW_BAND * survey.f[0]:
        hidden = f"a resonance could hide below {_hertz(survey.f[0])}, as the band is under two octaves"
        yield Caution("DC", f"{hidden}; {STATE_DC}")
    elif survey.trend.path_doubt > DC_ERROR:
        unsure = f"leaves DC unsure by {survey.trend.path_doubt:.1g} in S"
        yield Caution("DC", f"the trend below {_hertz(survey.f[0])} {unsure}; {STATE_DC}")


def described(check: Check, audit: Audit) -> str:
    """What is wrong, how far and where."""
    size, at, ports = check.size, f"at {_hertz(check.frequency)}", audit.survey.ports
    entry = entry_name(("s", check.place[0] + 1, check.place[1] + 1)) if len(check.place) == 2 else "S"
    finer = "a finer sweep would settle it"
    match check.name:
        case "tolerance":
            aim = "is poor" if check.level == POOR_RMS else f"misses the tolerance of {check.level:g}"
            return f"the RMS error, {size:.2g}, {aim}, and S is off by up to {audit.max_error:.2g}"
        case "rms" | "worst error":
            where = f", most clearly in {entry} {at}" * bool(check.frequency)
            return f"the RMS error is {audit.rms:.2g}, and S is off by up to {audit.max_error:.2g}{where}"
        case "weak path":
            return f"{entry} is off by {size:.1f} dB {at}, where it is {check.level:.0f} dB"
        case "impedance" | "Q":
            noun = "impedance" if check.name == "impedance" else "resistance"
            return f"{_impedance_name(check.place[0], ports, noun)} is off by {_digits(100 * size)}% {at}"
        case "unconfirmed":
            return f"the samples are too far apart to fix the model {at}: S may be off by {size:.1g}; {finer}"
        case "skirts":
            return f"the data shows the skirts of a narrow resonance {at}, of up to {size:.1g} in S; {finer}"
        case "strays":
            return f"S strays by {size:.2g} from the curve through the samples, between two of them {at}"
        case "DC point":
            return f"S is {size:.2g} from the data's point at 0 Hz"
        case "DC spread":
            first = f"the samples from {_hertz(check.frequency)} up"
            return f"{entry} is {check.level:.2g} at DC, but {first} lead as well to a value {size:.1g} away"
        case "DC resistance":
            name = _impedance_name(check.place[0], ports, "resistance")
            times = f"{size:.2g} times the data's {at}" if size < 1e3 else f"an open, though it conducts {at}"
            return f"at DC, {name} is {times}"
        case _:
            return (
                f"|{entry}| reaches {size:.3g} {at}, outside the band, and {check.level:.2g} in the data; "
                "the circuit may oscillate between resistors"
            )


def faults_of_data(check: Check, audit: Audit, passive: bool) -> list[str]:
    """Those that account for a third of a failed check's error, if the response must be `passive` or not."""
    data = evidence_of(audit.survey)
    excess = (gain(data.s) - 1).clip(0) * passive
    if check.topic == "error":
        explains = np.sqrt(np.mean(excess**2)) > audit.rms / 3
        found = sorted(sweep_findings(audit.survey), key=lambda finding: -finding.error)
        faults = [f"the data's {fault}" for fault in found if fault.fault and fault.error > audit.rms / 3][:2]
    else:
        excess, faults = excess[[np.searchsorted(data.f, check.frequency)]], []
        explains = excess[0] > audit.rms / 3
    most = f"{1 + excess.max():.4g}" if excess.max() > 0.002 else f"1 + {excess.max():.1g}"
    price = f"passivity is the price, as the data's largest singular value is {most}; --no-passive keeps it"
    return [price] * bool(explains) + faults


def _impedance_name(view: int, ports: int, noun: str) -> str:
    opened, port = divmod(view, 3 if ports == 2 else ports)
    if ports == 1:
        return f"the {noun}"
    if ports == 2 and port == 1:
        return f"the {'shunt' if opened else 'series'} {noun}"
    others = "the other port" if ports == 2 else "the others"
    return f"the {noun} at port {min(port + 1, ports)}, with {others} {'open' if opened else 'shorted'},"


def _hertz(f: float) -> str:
    return format_quantity(float(f), "Hz")


def _digits(value: float) -> str:
    return "under 0.01" if value < 0.01 else np.format_float_positional(value, 2, fractional=False, trim="-")
