import numpy as np

from support import module


def test_two_threads_of_a_dask_worker_keep_their_warnings_apart(cli, tmp_path):
    distributed = module("distributed")
    rows = "".join(f"{f},30,{f}\n" for f in np.arange(1, 21))
    for k in range(8):  # each odd file repeats a row of its own
        (tmp_path / f"part{k}.csv").write_text(f"f (MHz),R,X\n{rows}" + f"{k},30,{k}\n" * (k % 2))
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **local) as cluster:
        run = cli("fit", tmp_path, "-o", tmp_path / "out", "--scheduler", cluster.scheduler_address, "--json")
    for k, row in enumerate(run.json["files"]):
        told = [text for text in row["warnings"] if "repeat" in text]
        assert told == [f"rows that repeat another were dropped, the first at {k} MHz (line 22)"] * (k % 2)
