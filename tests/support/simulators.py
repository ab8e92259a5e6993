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
        assert "?" not in done.stdout and "can't" not in done.stdout, done.stdout
        rows = re.findall(r"(?m)^#Freq.*\n(.*)", done.stdout)
        table = np.array([row.split() for row in rows], float)
        return table[:, 1::2] + 1j * table[:, 2::2]

    return _from_voltages(voltages, z0)


def _gnucap_coupling(match):
    return f"({match[2]} {match[3]}) mutual_inductor k={match[1]}"


def vacask(netlist, z0, f):
    """In VACASK, which compiles Verilog-A with OpenVAF. One copy of the module is driven at each port."""
    ports = range(len(z0))
    lines = ["bench", 'load "dut.va"', 'load "resistor.osdi"', "model res resistor", "model source vsource"]
    lines += ["model part dut", "vin (in 0) source dc=0 mag=1"]
    for k in ports:
        lines += [f"x{k} ({' '.join(f'n{k}_{i}' for i in ports)}) part"]
        lines += [f"r{k}_{i} (n{k}_{i} {'in' if i == k else 0}) res r={z0[i]}" for i in ports]
    sweep = ",".join(f"{x:.17e}" for x in f)
    lines += ["control", 'options rawfile="ascii"', f"analysis out ac values=[{sweep}]", "endc\n"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dut.va").write_text(netlist)
        Path(folder, "bench.sim").write_text("\n".join(lines))
        command = [program("vacask"), "bench.sim"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
        assert Path(folder, "out.raw").exists(), done.stdout + done.stderr
        head, body = Path(folder, "out.raw").read_text().split("Values:")
    names = re.findall(r"(?m)^\s+\d+\s+(\S+)", head)
    values = (np.array(re.findall(r"(\S+),(\S+)", body), float) @ [1, 1j]).reshape(len(f), len(names))
    return _from_voltages(lambda k: values[:, [names.index(f"n{k}_{i}") for i in ports]], z0)


_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)"
_ADS_STATEMENTS = {
    "R": rf"(\w+) (\w+) R={_NUMBER} Noise=(?:yes|no)",
    "L": rf"(\w+) (\w+) L={_NUMBER}",
    "C": rf"(\w+) (\w+) C={_NUMBER}",
    "VCCS": rf"(\w+) (\w+) (\w+) (\w+) G={_NUMBER}",
    "Mutual": r"K=" + _NUMBER + r' Inductor1="(\w+)" Inductor2="(\w+)"',
}


def read_ads(netlist):
    """The pins, and each part as name: (kind, *fields). Any other statement fails."""
    first, *body, last = (x for x in netlist.replace("\\\n", " ").splitlines() if not x.startswith(";"))
    name, pins = re.fullmatch(r"define (\w+) \( ([\w ]+) \)", first).groups()
    assert last == f"end {name}"
    parts, known = {}, {"R", "L", "C", "Mutual"}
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
    nodes = {node for kind, *fields in parts.values() if kind != "Mutual" for node in fields[:-1]}
    coils = [("current", label) for label, part in parts.items() if part[0] == "L"]
    index = {key: k for k, key in enumerate(["0", *pins, *sorted(nodes - {"0", *pins}), *coils])}
    unit = np.eye(len(index))
    g, c = np.zeros((2, len(index), len(index)))
    for label, (kind, *fields) in parts.items():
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
    inverse = np.linalg.inv((g + 2j * np.pi * np.reshape(f, (-1, 1, 1)) * c)[:, 1:, 1:])
    return _from_voltages(lambda k: inverse[:, : len(pins), k] / z0[k], z0)
