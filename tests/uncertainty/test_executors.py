"""The same seed gives the same numbers wherever the runs are done, even if a worker dies."""

import multiprocessing
import pickle
import socket
import sys

import distributed
import numpy as np
import psutil
import pytest
from uncertainty.flat import books, load, spreads, with_homes

import popgrp
from popgrp import sensitivity, simulate
from popgrp._uncertainty import executors

RUNS = 1150


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    past = [
        ["Measure", "Group", *range(2015, 2021)],
        ["Deaths", "North", 980, 1040, 1100, 950, 990, 1010],
    ]
    some = books(last=2030, Uncertainty=spreads(["UK in", 0.2]), Past_totals=past)
    return load(tmp_path_factory.mktemp("books"), with_homes(some, ["Dwellings", "North", 50]))


@pytest.fixture(scope="module")
def alone(scenario):
    return simulate(scenario, RUNS, 3)


def killing(find_worker):
    """A progress hook that kills one worker when the first batch is done, and its record."""
    killed = []

    def progress(done):
        if not killed:
            psutil.Process(find_worker()).kill()
            killed.append(done)

    return progress, killed


def assert_same(result, other):
    np.testing.assert_array_equal(result._results.figures, other._results.figures)
    assert result.problems == other.problems


def test_local_processes_agree_with_one_though_one_is_killed(scenario, alone):
    before = set(multiprocessing.active_children())
    progress, killed = killing(lambda: (set(multiprocessing.active_children()) - before).pop().pid)
    assert_same(simulate(scenario, RUNS, 3, workers=2, progress=progress), alone)
    assert killed[0] < 0.1
    assert set(multiprocessing.active_children()) == before


def test_a_large_result_never_goes_through_the_pipe_that_a_death_could_block(tmp_path):
    source = tmp_path / "job"
    source.write_bytes(pickle.dumps(bytes))
    assert executors._do_to_file(source, 100_000) == 100_000
    assert pickle.loads((tmp_path / "100000").read_bytes()) == bytes(100_000)


def test_a_cluster_agrees_with_one_process_though_a_worker_is_killed(scenario, alone):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        address = cluster.scheduler_address
        trials = sensitivity(scenario, scheduler=address).outcomes()
        assert trials.equals(sensitivity(scenario).outcomes())
        progress, killed = killing(lambda: cluster.workers[0].pid)
        assert_same(simulate(scenario, RUNS, 3, scheduler=address, progress=progress), alone)
        assert killed[0] < 0.1


def test_an_address_where_nothing_answers_is_explained(scenario, monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(popgrp.InputError, match="No Dask scheduler answers"):
            simulate(scenario, 2, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_extra_is_named(scenario, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(popgrp.InputError, match=r"PATH/TO/popgrp\[cluster\]"):
        simulate(scenario, 2, scheduler="unused")


def test_a_simulation_can_be_cancelled_between_batches(scenario):
    seen = []
    with pytest.raises(popgrp.Cancelled):
        simulate(scenario, 1000, progress=seen.append, cancelled=lambda: len(seen) == 2)
    assert seen == [0.1, 0.2]
