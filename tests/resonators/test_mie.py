import numpy as np
import pytest
from pytest import approx
from scipy.constants import speed_of_light
from scipy.special import spherical_jn, spherical_yn

from synth.resonators import Body, find_modes, mie

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
HERTZ = speed_of_light / (2 * np.pi)


def determinant(family, n, k, radii, ers):
    """That of the boundary conditions of a coated sphere, written out as one matrix."""

    def column(function, er, radius):
        x = np.sqrt(er) * k * radius
        value, slope = function(n, x), function(n, x) + x * function(n, x, derivative=True)
        return np.array([value, slope if family == "TE" else slope / er])

    def outgoing(n, x, derivative=False):
        return spherical_jn(n, x, derivative) + 1j * spherical_yn(n, x, derivative)

    (a, b), (core, coat), none = radii, ers, np.zeros((2, *np.shape(k)))
    columns = [
        (column(spherical_jn, core, a), none),
        *(
            (column(function, coat, a), column(function, coat, b))
            for function in (spherical_jn, spherical_yn)
        ),
        (none, column(outgoing, 1, b)),
    ]
    return np.linalg.det(np.array([np.concatenate(pair) for pair in columns]).T)


@pytest.mark.parametrize("seed", range(8))
def test_every_zero_is_found_once(seed):
    random = np.random.default_rng(seed)
    radii, ers = np.array([random.uniform(0.3, 0.99), 1]), 10 ** random.uniform(0, 2, 2)
    family, n, high = ("TE", "TM")[seed % 2], int(random.integers(1, 5)), 6.0
    zeros = mie.zeros(mie.Series(family, n, radii, ers), high)
    near, far = (abs(determinant(family, n, zeros * (1 + step), radii, ers)) for step in (0, 1e-3))
    assert (near < 1e-5 * far).all()
    corners = [0.1 + 0.1j, 0.1 - 0.025j, 2 - 0.5j, high - 0.5j, high + 0.1j, 0.1 + 0.1j]
    path = np.interp(np.linspace(0, 5, 4000), range(6), corners)
    turns = np.ptp(np.unwrap(np.angle(determinant(family, n, path, radii, ers)))[[0, -1]]) / (2 * np.pi)
    assert sum(-zeros.imag < np.minimum(0.5, zeros.real / 4)) == round(turns) > 0


def test_a_dense_sphere_has_the_modes_of_a_cavity():
    er = 1e4
    modes = {mode.name: mode for mode in find_modes(Body.sphere(1, er), count=7)}
    zeros_of_bessel = {"TE101": np.pi, "TE201": 4.4934, "TM101": 4.4934, "TM201": 5.7635, "TE102": 2 * np.pi}
    for name, x in zeros_of_bessel.items():
        assert modes[name].frequency == approx(x * HERTZ / er**0.5, rel=3e-4)
    assert modes["TE101"].q == approx(er**1.5 / (2 * np.pi), rel=2e-3)
    assert modes["TE101"].filling == approx(1, abs=1e-3)
    assert [modes[name].degeneracy for name in ("TE101", "TM201")] == [3, 5]


def test_a_q_beyond_rounding_keeps_its_power_law():
    def q(er):
        return next(mode.q for mode in find_modes(Body.sphere(1, er), count=9) if mode.name == "TE401")

    assert q(1e5) > 1e20
    assert q(1e5) / q(1e4) == approx(10**4.5, rel=0.01)


def test_layers_of_one_material_or_of_air_change_nothing():
    solid, layered = find_modes(Body.sphere(2, 20)), find_modes(Body.sphere([1, 1.5, 2, 3], [20, 20, 20, 1]))
    for one, other in zip(solid, layered, strict=True):
        assert one.name == other.name
        assert (one.frequency, one.q, one.filling) == approx((other.frequency, other.q, other.filling), 1e-6)


def test_names_do_not_depend_on_where_the_list_starts():
    modes = find_modes(Body.sphere(1, 10), count=20)
    later = find_modes(Body.sphere(1, 10), count=5, above=modes[15].frequency * 0.9999)
    assert [mode.name for mode in later] == [mode.name for mode in modes[15:]]


def test_a_wave_round_the_outside_takes_no_number():
    assert "TM101" in [mode.name for mode in find_modes(Body.sphere([3, 5], [1, 38]))]


def test_the_papers_shell_whispers_near_its_frequency():
    (k,) = mie.zeros(mie.Series("TM", 16, 0.0254 * np.array([0.99, 1]), np.array([1.0, 90])), 36e9 / HERTZ)
    assert k.real * HERTZ == approx(35.3214e9, rel=1e-3)
