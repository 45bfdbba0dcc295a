"""A Dask cluster that is unfit, empty or lost gets one line, and no saved work is lost."""

import sqlite3
import threading
from contextlib import closing, nullcontext

import pytest
from distributed import Client, LocalCluster

import posthoc
from posthoc import progress
from posthoc.simulation import runner

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
STUDY = {"methods": {"t": {"method": "t"}}, "grid": [{"sizes": [[5, 9]]}], "replications": 500}


def test_workers_are_awaited_and_must_have_this_version(capsys):
    with LocalCluster(n_workers=0, **LOCAL) as cluster, Client(cluster) as client:
        threading.Timer(0.5, cluster.scale, [1]).start()
        assert len(posthoc.simulate(STUDY, executor=client).table)
        assert capsys.readouterr().err.count("Waiting for workers") == 1
        client.run(lambda: setattr(__import__("posthoc"), "__version__", "0.0.1"))
        with pytest.raises(posthoc.InputError, match=r"has posthoc 0\.0\.1: install"):
            posthoc.simulate(STUDY, executor=client)
        client.run(lambda: __import__("sys").modules.update(posthoc=None))
        with pytest.raises(posthoc.InputError, match="has no posthoc"):
            posthoc.simulate(STUDY, executor=client)


def test_a_cluster_that_closes_midway(tmp_path, monkeypatch):
    study, saved = STUDY | {"replications": 500_000}, tmp_path / "saved"
    monkeypatch.setattr(runner, "progress_bar", lambda log: nullcontext())
    with (
        LocalCluster(n_workers=1, **LOCAL) as cluster,
        Client(cluster.scheduler_address, timeout=2) as client,
    ):
        finished = []

        def close(label, done, total):
            if done >= 3 and not finished:
                finished.append(done)
                cluster.close()

        with progress.watched_by(close), pytest.raises(posthoc.InputError, match="stopped working"):
            posthoc.simulate(study, executor=client, checkpoint=saved)
    with closing(sqlite3.connect(saved)) as connection:
        assert connection.execute("SELECT count(*) FROM chunks").fetchone()[0] >= finished[0]
