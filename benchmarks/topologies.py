"""Every file of the corpus in every topology, in ngspice with its default options, against the fitted model.

    python benchmarks/topologies.py [--models FOLDER] [--most ELEMENTS] [WORD...]

The figures are the largest error in S at the operating point and in a sweep from a thousandth of the band to
three times its top, with the first and the last port driven; the peak voltage after a 1 V pulse into z0/50
and 200·z0; and the largest error of the noise power at port 1, over kT. Fits are kept in FOLDER for reuse.
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import synth

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, ngspice


def operating_error(netlist, model):
    waves = 2 * ngspice.operating_point(netlist, model.z0) * np.sqrt(model.z0[0] / model.z0)
    return abs(waves - np.eye(model.ports)[0] - model.s([0])[0, :, 0]).max()


def sweep_error(netlist, model, low, high):
    errors = []
    for port in {0, model.ports - 1}:
        lines, volts = ngspice.bench("dc 0 ac 1", model.z0, port)
        sweeps = (f"ac dec 3 {low / 1e3} {high}", f"ac lin 29 {low} {3 * high}")
        table = ngspice.run(netlist, lines, [c for x in sweeps for c in (x, f"wrdata out {' '.join(volts)}")])
        waves = 2 * (table[:, 1::2] + 1j * table[:, 2::2]) * np.sqrt(model.z0[port] / model.z0)
        errors.append(abs(waves - np.eye(model.ports)[port] - model.s(table[:, 0])[:, :, port]).max())
    return max(errors)


def peak(netlist, model, high):
    ratios = np.where(np.arange(model.ports) % 2, 200, 1 / 50) if model.origin.passive else 1
    return abs(ngspice.pulse_response(netlist, model.z0 * ratios, 1 / high)[1]).max()


def noise_error(netlist, model, low, high, silent):
    lines = [line + " noisy=0" * line.startswith("r") for line in ngspice.bench("dc 0 ac 1", model.z0)[0]]
    commands = [f"noise v(n0) vin lin 5 {low} {high}", "setplot previous", "wrdata out onoise_spectrum"]
    f, volts = ngspice.run(netlist, lines, commands).T
    wanted = 0 if silent else 1 - (abs(model.s(f)[:, 0]) ** 2).sum(axis=1)
    return abs(volts**2 / (1.380649e-23 * 300.15 * model.z0[0]) - wanted).max()


def judged(model, topology, most):
    try:
        circuit = synth.synthesize(model, topology=topology)
    except synth.InputError as error:
        return f"refused: {str(error)[:100]}"
    if len(circuit.elements) > most:
        return f"{len(circuit.elements):8}  not run"
    netlist, (low, high) = synth.export(circuit), model.origin.band
    low = low or high / 1e3
    try:
        errors = operating_error(netlist, model), sweep_error(netlist, model, low, high)
        volts, noise = peak(netlist, model, high), noise_error(netlist, model, low, high, circuit.silence)
    except AssertionError as error:
        return f"{len(circuit.elements):8}  FAILED: {' '.join(str(error).split())[-100:]}"
    figures = f"{errors[0]:7.0e} {errors[1]:7.0e} {volts:6.2f} {noise:7.0e}"
    return f"{len(circuit.elements):8} {figures}  {circuit.silence[:45]}"


def main(words, folder, most):
    warnings.simplefilter("ignore", synth.SynthWarning)
    print(f"{'':40} elements      DC   sweep peak V   noise")
    paths = (path for path in sorted(CORPUS.glob("*/*")) if path.parent.name != "licences")
    for path in (
        path for path in paths if any(word in str(path.relative_to(CORPUS)) for word in words or [""])
    ):
        saved = folder / f"{path.name}.json"
        try:
            if not saved.exists():
                synth.fit(synth.read(path)).save(saved)
        except synth.InputError:  # the standard's examples with one frequency
            continue
        model = synth.load_model(saved)
        serves = {"state-space": True, "rlcg": model.reciprocal, "positive": model.ports == 1}
        for topology in (topology for topology, does in serves.items() if does):
            print(f"{path.name:28} {topology:11} {judged(model, topology, most)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("words", nargs="*")
    parser.add_argument("--models", type=Path)
    parser.add_argument("--most", type=int, default=20_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(arguments.words, arguments.models or Path(scratch), arguments.most)
