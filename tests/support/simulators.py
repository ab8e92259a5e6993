"""The readers of the dialects that ngspice lacks. They share no code with the package.

Each gives the S matrix, (len(f), ports, ports), of a subcircuit `dut` with one pin for each port.
"""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from support import program


def _from_voltages(voltages, z0):
    """`voltages(k)` is (len(f), ports), with 1 V behind the load of port k."""
    volts = np.stack([voltages(k) for k in range(len(z0))], axis=-1)
    return 2 * volts * np.sqrt(z0 / z0[:, None]) - np.eye(len(z0))


def gnucap(netlist, z0, f, language="spice"):
    """In gnucap, which reads SPICE and the language of Spectre."""
    nodes = [f"n{i}" for i in range(len(z0))]
    if language == "spectre":
        # gnucap has its own spelling of this one statement.
        netlist = re.sub(r"mutual_inductor coupling=(\S+) ind1=(\S+) ind2=(\S+)", _gnucap_coupling, netlist)
        netlist = netlist.replace(" isnoisy=no", "")  # and it knows no noise
    instance = f"x1 ({' '.join(nodes)}) dut" if language == "spectre" else f"x1 {' '.join(nodes)} dut"

    def voltages(driven):
        lines = [language, netlist, instance, "simulator lang=spice" if language == "spectre" else "*"]
        lines += [f"r{i} n{i} {'in' if i == driven else 0} {r}" for i, r in enumerate(z0)]
        # gnucap does not pivot, and its default order of nodes fails on a coupling of exactly 1.
        lines += ["vin in 0 dc 0 ac 1", ".options numdgt=12 gmin=1e-20 order=forward", ".op"]
        lines += [
            ".print ac " + " ".join(f"vr({n}) vi({n})" for n in nodes),
            *(f".ac {x} {x} basic" for x in f),
        ]
        text = "\n".join([*lines, ".end\n"])
        done = subprocess.run([program("gnucap")], input=text, capture_output=True, text=True, timeout=60)
        # It passes over what sets ngspice's time step, and says so.
        complaints = re.findall(r"\?.*", done.stdout)
        assert (
            all(re.search("REL ignored|O: no match|ltra", x) for x in complaints)
            and "can't" not in done.stdout
        ), done.stdout
        rows = re.findall(r"(?m)^#Freq.*\n(.*)", done.stdout)
        table = np.array([row.split() for row in rows], float)
        return table[:, 1::2] + 1j * table[:, 2::2]

    return _from_voltages(voltages, z0)


def _gnucap_coupling(match):
    return f"({match[2]} {match[3]}) mutual_inductor k={match[1]}"


def from_ltspice(netlist):
    """In the words of ngspice, which lacks the parasitics that every inductor must state to be none."""
    assert all(line.endswith(" Rser=0 Rpar=0") == line.startswith("L") for line in netlist.splitlines())
    return netlist.replace(" Rser=0 Rpar=0", "").replace(" noiseless", " noisy=0")


def from_spectre(netlist):
    """In the words of ngspice, for the noise analysis that gnucap lacks."""
    text = re.sub(r"(?m)^//", "*", netlist).replace("simulator lang=spectre\n", "")
    text = re.sub(r"(?m)^(subckt|ends) ", r".\1 ", text).replace(" isnoisy=no", " noisy=0")
    text = re.sub(r"mutual_inductor coupling=(\S+) ind1=(\S+) ind2=(\S+)", r"\2 \3 \1", text)
    return re.sub(r"[()]|(resistor r|inductor l|capacitor c|vccs gm)=", "", text)


def from_ads(netlist):
    """In the words of ngspice, from what `read_ads` finds."""
    pins, parts = read_ads(netlist)
    silent = set(re.findall(r"R:(\w+) .* Noise=no", netlist))
    orders = {"VCCS": (2, 3, 0, 1, 4), "Mutual": (1, 2, 0)}
    lines = [
        " ".join([label, *(fields[k] for k in orders.get(kind, range(3))), "noisy=0" * (label in silent)])
        for label, (kind, *fields) in parts.items()
    ]
    return "\n".join(["*", f".subckt dut {' '.join(pins)}", *lines, ".ends\n"])


def _run_vacask(netlist, lines, analysis, f):
    """The names of the results, and their text."""
    head = ["bench", 'load "dut.va"', 'load "resistor.osdi"', "model res resistor", "model source vsource"]
    head += ["model part dut", "vin (in 0) source dc=0 mag=1"]
    sweep = ",".join(f"{x:.17e}" for x in f)
    control = ["control", 'options rawfile="ascii"', f"analysis out {analysis} values=[{sweep}]", "endc\n"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dut.va").write_text(netlist)
        Path(folder, "bench.sim").write_text("\n".join(head + lines + control))
        command = [program("vacask"), "bench.sim"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
        assert Path(folder, "out.raw").exists(), done.stdout + done.stderr
        names, body = Path(folder, "out.raw").read_text().split("Values:")
    return re.findall(r"(?m)^\s+\d+\s+(\S+)", names), body


def vacask_noise(netlist, z0, f):
    """The noise power that the module sends out of port 1 into matched loads, over kT at 27 °C."""
    lines = [f"x1 ({' '.join(f'n{i}' for i in range(len(z0)))}) part"]
    lines += [f"r{i} (n{i} {0 if i else 'in'}) res r={ohms}" for i, ohms in enumerate(z0)]
    names, body = _run_vacask(netlist, lines, 'noise out="n0" in="vin"', f)
    table = np.array(body.split(), float).reshape(len(f), -1)[:, 1:]
    own = table[:, names.index("n(x1)")] if "n(x1)" in names else np.zeros(len(f))
    return own / (1.380649e-23 * 300.15 * z0[0])


def vacask(netlist, z0, f):
    """In VACASK, which compiles Verilog-A with OpenVAF. One copy of the module is driven at each port."""
    ports, lines = range(len(z0)), []
    for k in ports:
        lines += [f"x{k} ({' '.join(f'n{k}_{i}' for i in ports)}) part"]
        lines += [f"r{k}_{i} (n{k}_{i} {'in' if i == k else 0}) res r={z0[i]}" for i in ports]
    names, body = _run_vacask(netlist, lines, "ac", f)
    values = (np.array(re.findall(r"(\S+),(\S+)", body), float) @ [1, 1j]).reshape(len(f), len(names))
    return _from_voltages(lambda k: values[:, [names.index(f"n{k}_{i}") for i in ports]], z0)


_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)"
_ADS_STATEMENTS = {
    "R": rf"(\w+) (\w+) R={_NUMBER} Noise=(?:yes|no)",
    "L": rf"(\w+) (\w+) L={_NUMBER}",
    "C": rf"(\w+) (\w+) C={_NUMBER}",
    "VCCS": rf"(\w+) (\w+) (\w+) (\w+) G={_NUMBER} R1=1e100 Ohm R2=1e100 Ohm F=0\.0 GHz",
    "TLIN4": rf"(\w+) (\w+) (\w+) (\w+) Z={_NUMBER} F={_NUMBER} E={_NUMBER}",
    "Mutual": r"K=" + _NUMBER + r' Inductor1="(\w+)" Inductor2="(\w+)"',
}


def read_ads(netlist):
    """The pins, and each part as name: (kind, *fields). Any other statement fails."""
    first, *body, last = (x for x in netlist.replace("\\\n", " ").splitlines() if not x.startswith(";"))
    name, pins = re.fullmatch(r"define (\w+) \( ([\w ]+) \)", first).groups()
    assert last == f"end {name}"
    parts, known = {}, {"R", "L", "C", "Mutual", "TLIN4"}
    for line in body:
        if line == '#uselib "ckt" , "VCCS"':
            known.add("VCCS")
            continue
        kind, label, rest = re.fullmatch(r"(\w+):(\w+) (.*)", line).groups()
        assert kind in known and label not in parts, line
        parts[label] = (kind, *re.fullmatch(_ADS_STATEMENTS[kind], rest).groups())
    return pins.split(), parts


def ads(netlist, z0, f):
    """By a parser of the ADS language, and nodal equations with a current for each inductor."""
    pins, parts = read_ads(netlist)
    counts = {"Mutual": 0, "VCCS": 4, "TLIN4": 4}
    nodes = {node for kind, *fields in parts.values() for node in fields[: counts.get(kind, 2)]}
    coils = [("current", label) for label, part in parts.items() if part[0] == "L"]
    index = {key: k for k, key in enumerate(["0", *pins, *sorted(nodes - {"0", *pins}), *coils])}
    unit = np.eye(len(index))
    g, c = np.zeros((2, len(index), len(index)))
    lines = np.zeros((len(f), len(index), len(index)), complex)
    for label, (kind, *fields) in parts.items():
        if kind == "TLIN4":
            ends = np.array([unit[index[a]] - unit[index[b]] for a, b in (fields[:2], fields[2:4])])
            ohms, hertz, degrees = map(float, fields[4:])
            for y, turn in zip(lines, np.radians(degrees) * np.asarray(f) / hertz, strict=True):
                y += ends.T @ [[np.cos(turn), -1], [-1, np.cos(turn)]] @ ends / (1j * ohms * np.sin(turn))
            continue
        if kind == "Mutual":
            i, j = (index["current", coil] for coil in fields[1:])
            c[i, j] = c[j, i] = -float(fields[0]) * np.prod([float(parts[x][3]) for x in fields[1:]]) ** 0.5
            continue
        value = float(fields[-1])
        # A source names its control pins first. Its current leaves the first of the other two.
        sensed, carried = (unit[index[a]] - unit[index[b]] for a, b in (fields[:2], fields[-3:-1]))
        if kind == "L":
            own = unit[index["current", label]]
            g += np.outer(carried, own) + np.outer(own, sensed)
            c -= value * np.outer(own, own)
        elif kind == "C":
            c += value * np.outer(carried, sensed)
        else:
            g += (1 / value if kind == "R" else value) * np.outer(carried, sensed)
    ports = np.arange(1, len(pins) + 1)
    g[ports, ports] += 1 / z0
    inverse = np.linalg.inv((g + lines + 2j * np.pi * np.reshape(f, (-1, 1, 1)) * c)[:, 1:, 1:])
    return _from_voltages(lambda k: inverse[:, : len(pins), k] / z0[k], z0)
