"""An S matrix at 0 Hz, in the words of a circuit designer."""

import numpy as np

from synth.arrays import Array
from synth.data.survey import Survey
from synth.data.trend.wiring import simplest_wiring
from synth.units import format_quantity

_NOTHING = 1e-8  # in S; a passive model holds its opens and shorts to a tenth of this
_MOST_GROUPS = 4


def dc_of_data(survey: Survey) -> str:
    """What the data says of DC."""
    if survey.dc is not None:
        return f"the data's point at 0 Hz has {described(survey.dc, survey.z0)}"
    if survey.trend is None:
        return too_far(survey.f[0])
    trend = described(survey.trend.s[0].real, survey.z0)
    return f"the trend below {format_quantity(survey.f[0], 'Hz')} has {trend}"


def too_far(first: float) -> str:
    return f"the samples from {format_quantity(first, 'Hz')} up show no clear trend towards DC"


def described(dc: Array, z0: Array) -> str:
    """Such as `1.1 ohm from port 1 to port 2`."""
    groups = simplest_wiring(dc, np.full(dc.shape, _NOTHING), z0).groups()
    if len(groups) > 1 and all(len(group) == 1 for group in groups):
        loads = [_to_ground(dc[port, port], z) for port, z in enumerate(z0)]
        if len(set(loads)) == 1:
            return f"no path between the ports, and each {loads[0]}"
    words = [_group(dc[np.ix_(group, group)], z0[group], np.add(group, 1)) for group in groups[:_MOST_GROUPS]]
    more = [f"{len(groups) - _MOST_GROUPS} more groups"] * (len(groups) > _MOST_GROUPS)
    return "; ".join(words + more + ["no path between these"] * (len(groups) > 1))


def _group(s: Array, z0: Array, ports: Array) -> str:
    if len(ports) == 1:
        return f"port {ports[0]} {_to_ground(s[0, 0], z0[0])}"
    if len(ports) > 2:
        return (
            f"paths among ports {', '.join(map(str, ports))}"
            if len(ports) < 9
            else f"paths among {len(ports)} ports"
        )
    a, b = ports
    if abs(s[0, 1] - s[1, 0]) > 0.1 * abs(s).max() or np.linalg.norm(s, 2) > 1.1:
        return f"a gain of {s[1, 0]:.3g} from port {a} to port {b}, and of {s[0, 1]:.2g} back"
    # The series arm of a pi network, and the shunt arm of a tee. Either alone may be the whole network.
    through = 2 * s[1, 0] / np.sqrt(z0.prod())
    series, shunt = (
        np.linalg.det(np.eye(2) + s) / through,
        np.linalg.det(np.eye(2) - s) / (through * z0.prod()),
    )
    if through < 0:
        return f"a transmission of {s[1, 0]:.3g} from port {a} to port {b}"
    has_series, has_shunt = abs(series) > 10 * _NOTHING * z0.max(), abs(shunt) > 10 * _NOTHING / z0.min()
    if has_shunt and not has_series:
        return f"ports {a} and {b} joined, with {_ohms(1 / shunt)} to ground"
    if has_shunt and (s.diagonal() < -0.9).all():  # a power rail
        z = (2 * np.linalg.inv(np.eye(2) - s) - np.eye(2)) * np.sqrt(np.outer(z0, z0))
        own = " and ".join(_ohms(value) for value in z.diagonal())
        return f"ports {a} and {b} with {own} to ground, of which {_ohms(z[1, 0])} is common"
    if has_shunt and abs(series * shunt) > 0.01:
        return f"a pad of {-20 * np.log10(s[1, 0]):.3g} dB from port {a} to port {b}"
    words = f"{_ohms(series) if has_series else 'a short'} from port {a} to port {b}"
    return words + (f", and {_ohms(1 / shunt)} from them to ground" if has_shunt else "")


def _to_ground(reflection: float, z0: float) -> str:
    if abs(abs(reflection) - 1) < _NOTHING:
        return "open" if reflection > 0 else "shorted to ground"
    return f"with {_ohms(z0 * (1 + reflection) / (1 - reflection))} to ground"


def _ohms(value: float) -> str:
    return format_quantity(float(value), "ohm")
