import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import synth
from synth.reading import touchstone_text

from support import module
from support.networks import lossy_line, one_port

F = np.linspace(1e7, 1e9, 100)


def write_coil(path, ohms):
    path.parent.mkdir(exist_ok=True)
    path.write_text(touchstone_text(one_port(F, ohms + 2j * np.pi * F * 1e-8)))


def write_lines(folder, count):
    """Files that take long enough to be interrupted."""
    folder.mkdir()
    for k in range(count):
        data = lossy_line(np.linspace(1e7, 1e10, 500), (4 + k / 10) * 1e-9)
        (folder / f"line{k}.s2p").write_text(touchstone_text(data))


def statuses(run):
    return [row["status"] for row in run.json["files"]]


def started(*arguments, **options):
    command = [sys.executable, "-m", "synth", "fit", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_for_netlists(count, folder, process):
    while len(list(folder.glob("*.cir"))) < count:
        assert process.poll() is None, process.communicate()
        time.sleep(0.01)


def test_a_bad_file_costs_only_itself_and_a_second_run_skips(cli, tmp_path):
    data, out = tmp_path / "data", tmp_path / "out"
    for k in range(3):
        write_coil(data / f"coil{k}.s1p", 1 + k)
    (data / "broken.s2p").write_text("# GHz S RI R 50\n1 2\n")
    (data / "notes.md").write_text("not data")
    first = cli("fit", data, "-o", out, "--model", out)
    assert first.status == 2
    assert "3 fitted, 0 skipped as done before, 1 failed" in first.out
    assert "broken.s2p, line 2" in first.err
    assert synth.load_model(out / "coil2.json").z([0]).item() == pytest.approx(3, rel=0.01)
    cli("fit", data / "coil1.s1p", "-o", tmp_path / "coil1.cir")
    assert (out / "coil1.cir").read_text() == (tmp_path / "coil1.cir").read_text()

    (data / "broken.s2p").unlink()
    write_coil(data / "coil0.s1p", 7)
    (out / "coil1.cir").write_text("cut off")
    second = cli("fit", data, "-o", out, "--model", out, "--json")
    assert (second.status, statuses(second)) == (0, ["done", "done", "skipped"])
    assert (second.json["order"], second.json["passive"]) == (1, True)
    assert statuses(cli("fit", data, "-o", out, "--model", out, "--json")) == ["skipped"] * 3
    assert statuses(cli("fit", data, "-o", out, "--model", out, "--json", "--order", 2)) == ["done"] * 3


def test_files_of_one_name_get_outputs_of_their_own(cli, tmp_path):
    write_coil(tmp_path / "hot" / "dut.s1p", 1)
    write_coil(tmp_path / "cold" / "dut.s1p", 2)
    run = cli("fit", tmp_path / "hot", tmp_path / "cold", "-o", tmp_path / "out", "--dialect", "spectre")
    assert run.status == 0
    assert {path.name for path in (tmp_path / "out").glob("*.scs")} == {"hot_dut_s1p.scs", "cold_dut_s1p.scs"}


def test_what_is_no_batch_is_refused(cli, tmp_path):
    assert "has no" in cli("fit", tmp_path, "-o", tmp_path / "out").err
    write_coil(tmp_path / "a.s1p", 1)
    assert "give a folder" in cli("fit", tmp_path, "-o", tmp_path / "all.cir").err
    assert [path.name for path in tmp_path.iterdir()] == ["a.s1p"]


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_an_interrupt_leaves_whole_files_that_are_then_skipped(cli, tmp_path):
    data, out = tmp_path / "data", tmp_path / "out"
    write_lines(data, 10)
    process = started(
        data,
        "-o",
        out,
        "--jobs=2",
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for_netlists(2, out, process)  # by the second, the first is surely on record
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    left = [path for path in out.iterdir() if path.name != ".synth-batch.jsonl"]
    assert all(path.read_text().splitlines()[-1].startswith(".ends") for path in left)
    assert set(statuses(cli("fit", data, "-o", out, "--json"))) == {"skipped", "done"}


def test_a_dask_cluster_that_loses_a_worker(cli, tmp_path):
    distributed = module("distributed")
    write_lines(tmp_path / "data", 8)
    (tmp_path / "data" / "z.s1p").write_text("")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        **options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
    ) as cluster:
        # The paths are relative to a folder that the workers are not in, so they cannot see the files.
        process = started(
            "data", "-o", "out", "--json", "--scheduler", cluster.scheduler_address, cwd=tmp_path
        )
        wait_for_netlists(1, tmp_path / "out", process)
        victim = cluster.workers[0]
        victim.auto_restart = False
        os.kill(victim.pid, signal.SIGKILL)
        assert len(list((tmp_path / "out").glob("*.cir"))) < 8
        rows = json.loads(process.communicate(timeout=200)[0])["files"]
    assert [row["status"] for row in rows] == ["done"] * 8 + ["failed"]
    assert rows[-1]["error"] == f"{os.path.join('data', 'z.s1p')}: the file is empty"  # noqa: PTH118
    cli("fit", tmp_path / "data" / "line7.s2p", "-o", tmp_path / "line7.cir")
    assert (tmp_path / "out" / "line7.cir").read_text() == (tmp_path / "line7.cir").read_text()
