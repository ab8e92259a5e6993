"""The real server, as a program other than the page would use it."""

import json
import os
import shlex
import socket
from pathlib import Path

import pytest

from support.web import form, job, response

SERIES = b"# GHz S RI R 50\n" + b"".join(b"%d 0.2 0 0.8 0 0.8 0 0.2 0\n" % f for f in range(1, 21))
DESIGN = 'sweep = {{ start = "1GHz", stop = "9GHz", points = 5 }}\n[[block]]\ntype = "{}"\nfile = \'{}\'\n'
LINE = {":kind": "microstrip", "width": "1mm", "height": "0.5mm", "er": "3"}


def test_the_shown_command_writes_the_same_files(server, cli, tmp_path, monkeypatch):
    name = "-a <b>'s part (1).s2p"
    options = {"band": "2GHz:18GHz", "terminate": "2=short; ", "dialect": "ltspice", "pins": "reference"}
    said = job(server.port, "fit", options, {name: SERIES})
    monkeypatch.chdir(tmp_path)
    Path(name).write_bytes(SERIES)
    assert cli(*shlex.split(said["command"])[1:]).status == 0
    assert list(said["files"]) == [f"a_b_s_part_1.{extension}" for extension in ("sub", "asy", "html")]
    assert said["files"] == {file: Path(file).read_bytes() for file in said["files"]}
    assert said["checked"]["ports"] == 1 and said["checked"]["samples"] == 17
    assert not list(server.temporary.iterdir())


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (b"\x80\x04 a pickle", {}),
        (SERIES.replace(b"7 0.2", b"7 <i>"), {}),
        (SERIES, {"ports": "3"}),
        (SERIES, {"name": "--help me"}),
        (SERIES, {"tol": "-1"}),
    ],
    ids=["binary", "word", "port", "flag as value", "tolerance"],
)
def test_bad_input_gives_the_commands_own_message(server, cli, tmp_path, monkeypatch, content, options):
    said = job(server.port, "fit", options, {"a.s2p": content})
    monkeypatch.chdir(tmp_path)
    Path("a.s2p").write_bytes(content)
    run = cli("fit", "a.s2p", *(f"--{flag}={text}" for flag, text in options.items()))
    assert (run.status, run.err) == (2, f"error: {said['error']}\n")


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [("order", "2.5", "not a whole number"), ("tol", "fine", "not a number"), ("band", "--help", "in Hz")],
)
def test_a_value_that_cannot_be_read_names_its_field(server, field, text, cause):
    error = job(server.port, "fit", {field: text}, {"a.s2p": SERIES})["error"]
    assert error.startswith(f"--{field}: {text!r}") and cause in error


@pytest.mark.parametrize(
    ("band", "samples"),
    [("all", 20), ("2-5", 4), ("2000:5000MHz", 4), ("2000MHz:5000", 4), ("1,5 to 3 GHz", 2)],
)
def test_a_bare_number_is_in_the_fields_unit(server, band, samples):
    # The order is refused after the data is checked, so nothing is fitted.
    said = job(server.port, "fit", {"band": band, "ports": "All", "order": "x"}, {"a.s2p": SERIES})
    assert said["checked"]["samples"] == samples


def test_the_calculator_takes_bare_numbers_in_its_fields_units(server):
    bare = {":kind": "microstrip", "z0": "50", "height": "1,6", "er": "4,4", "thickness": "35", "freq": "2.4"}
    said = job(server.port, "calculate", bare | {":against": "height", ":from": "1", ":to": "2"})
    assert said["result"]["figures"]["width"] == pytest.approx(3.0e-3, rel=0.02)  # the usual one on FR-4
    assert said["result"]["figures"]["frequency"] == 2.4e9 and said["sweep"]["values"][0] == 1e-3


def test_a_design_finds_an_upload_by_its_name(server):
    def cascade(*paths):
        blocks = "".join(f"[[block]]\ntype = 'touchstone'\nfile = '{path}'\n" for path in paths[1:])
        design = DESIGN.format("touchstone", paths[0]) + blocks
        return job(server.port, "cascade", {}, {"a.toml": design.encode(), "b.s2p": SERIES})

    assert cascade("../data/b.s2p")["files"]["a.s2p"] == cascade("b.s2p")["files"]["a.s2p"]
    assert "drop c.s2p" in cascade("../data/c.s2p")["error"]
    assert "names both" in cascade("old/b.s2p", "new/b.s2p")["error"]


def test_only_the_flags_and_choices_of_the_forms_are_taken(server):
    for options in ({"output": "../x.cir"}, {"scheduler": "x"}, {"symbol": "/../x.asy"}):
        said = job(server.port, "fit", options, {"a.s2p": SERIES})
        assert next(iter(options)) in said["error"] and "command" not in said
    assert "--full-wave" not in job(server.port, "cascade", {"full-wave": "1"}, {"a.toml": b""}).get(
        "command", ""
    )
    assert job(server.port, "verify")["error"] == "the page has no task 'verify'"


def test_only_uploaded_files_can_be_named(server, tmp_path):
    outside = tmp_path / "part.s2p"
    outside.write_bytes(SERIES)
    refusal = "the page reads only files that were uploaded together"

    def cascade(kind, name):
        return job(
            server.port, "cascade", {}, {"a.toml": DESIGN.format(kind, name).encode(), "b.s2p": SERIES}
        )

    assert "a.s2p" in cascade("touchstone", "b.s2p")["files"]
    for name in (outside, os.path.relpath(outside, server.temporary / "job"), tmp_path / "absent.s2p"):
        assert refusal in cascade("touchstone", name)["error"]
        assert refusal in cascade("model", name)["error"]
        for options in ({"left": str(name)}, {"thru": str(name)}):
            assert refusal in job(server.port, "fit", options, {"a.s2p": SERIES})["error"]
        assert (
            "on the page" in job(server.port, "fit", {"terminate": f"2={name}"}, {"a.s2p": SERIES})["error"]
        )
    assert "part.s2p" not in job(server.port, "fit", {"ports": f"{tmp_path}/*"}, {"a.s2p": SERIES})["error"]


@pytest.mark.parametrize("name", ["../a.s2p", "b/a.s2p", "b\\a.s2p", "..", "", "a\0.s2p", "a" * 300])
def test_an_upload_stays_in_its_folder(server, name):
    assert job(server.port, "fit", {}, {name: SERIES})["status"] == 400
    assert not list(server.temporary.iterdir())


def test_a_foreign_host_or_origin_is_refused(server):
    own = f"127.0.0.1:{server.port}"
    body, headers = form("calculate", LINE)
    foreign = [{"Host": host} for host in (f"site.example:{server.port}", "127.0.0.1", f"{own}.example")]
    foreign += [{"Origin": origin} for origin in ("null", "http://site.example", "http://127.0.0.1", own)]
    friendly = [{"Origin": f"http://{own}"}, {"Host": f"localhost:{server.port}"}]
    for extra in foreign + friendly:
        for request in (("/", None, extra), ("/jobs", body, headers | extra)):
            with response(server.port, *request) as answer:
                assert answer.status == (403 if extra in foreign else 200), extra
                assert "default-src 'none'" in answer.headers["content-security-policy"]
                answer.read()


def test_only_the_pages_files_are_served(server):
    for path in ("/../server.py", "/%2e%2e/server.py", "/..%2fserver.py"):
        with response(server.port, path) as answer:
            assert answer.status == 404


def test_too_much_is_refused_before_it_is_sent(server):
    body, headers = form("fit", {}, {"a.s2p": SERIES})
    with response(server.port, "/jobs", body, headers | {"Content-Length": "201000000"}) as answer:
        assert answer.status == 413 and "200 MB" in answer.read().decode()
    with response(server.port, "/jobs", b"", headers | {"Transfer-Encoding": "chunked"}) as answer:
        assert answer.status == 411
    many = job(server.port, "cascade", {}, {f"{k}.s2p": b"" for k in range(21)})
    assert many["status"] == 400 and "20" in many["error"]


@pytest.mark.parametrize("body", [b"", b"--edge\r\nno header", form("fit", {"band": ["a list"]})[0]])
def test_a_broken_request_is_refused_and_the_server_goes_on(server, body):
    with response(server.port, "/jobs", body, form("fit")[1]) as answer:
        assert answer.status == 400
    assert job(server.port, "calculate", LINE)["end"]


def test_every_kind_of_the_library_has_a_form_that_works(server):
    from synth.calculator import KINDS

    with response(server.port, "/forms") as answer:
        kinds = json.load(answer)["kinds"]
    assert [kind["name"] for kind in kinds] == list(KINDS)
    for kind in kinds:
        shown = {*kind["forms"][0]["names"], *kind["common"]}
        options = {each["name"]: each["example"] for each in kind["inputs"] if each["name"] in shown}
        result = job(server.port, "calculate", options | {":kind": kind["name"]})["result"]
        assert result["texts"] and result["drawing"]["shapes"]
        assert bool(result["patterns"]) == (kind["group"] == "Antennas")


def test_a_sweep_holds_the_commands_figures(server, cli):
    swept = job(server.port, "calculate", LINE | {":against": "width", ":from": "-1mm"})["sweep"]
    assert (swept["values"][0], swept["values"][-1], swept["figures"]["z0"][0]) == (-1e-3, 2e-3, None)
    for width, z0 in list(zip(swept["values"], swept["figures"]["z0"], strict=True))[-3:]:
        assert (
            z0
            == cli("line", "microstrip", "--width", width, "--height", "0.5mm", "--er", 3, "--json").json[
                "z0"
            ]
        )
    assert "lower" in job(server.port, "calculate", LINE | {":against": "er", ":to": "1"})["no_sweep"]


def test_a_sweep_of_frequency_finds_a_sharp_resonance():
    from synth.web.calculator import calculated

    said = {}
    patch = {"length": "32mm", "width": "40mm", "height": "0.5mm", "er": "3.66", "freq": "2.43GHz"}
    calculated(patch | {":kind": "patch", ":against": "freq"}, said.update)
    loss, f = max(zip(said["sweep"]["figures"]["return_loss"], said["sweep"]["values"], strict=True))
    assert loss > 20 and f == pytest.approx(said["result"]["figures"]["resonance"], rel=1e-3)


def test_a_port_in_use_is_named(server, cli):
    run = cli("serve", "--port", server.port, "--no-open")
    assert run.status == 2 and f"port {server.port} cannot be used" in run.err


def test_the_socket_is_on_the_loopback_only():
    from synth.web.server import listener

    with listener(0) as listening:
        assert (listening.family, listening.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
