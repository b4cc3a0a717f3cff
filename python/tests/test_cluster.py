"""Studies spread over an executor. The Dask cluster is the test's own, on loopback."""

import multiprocessing
import os
import shutil
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import truebid
from support import PROJECT, assert_same_tables, contents


def gambler_class(on_bid=lambda: None):
    """Made here so that no worker can import it, as with a notebook's class."""

    class Gambler(truebid.Strategy):
        best = 0.0

        def bid(self, morning):
            on_bid()
            return truebid.Bid(markup=self.best + 0.1 * morning.random())

        def learn(self, evening):
            self.best = evening.profit % 7 / 10

    return Gambler


def test_a_dask_worker_killed_midway_changes_no_number(tmp_path):
    marker = tmp_path / "killed"
    caller = os.getpid()
    bids = []

    def die_once():
        bids.append(None)
        if os.getpid() != caller and len(bids) == 15:
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)

    keywords = {"seats": "coal", "entrants": [gambler_class(die_once), "bandit"], "warm_up": 6, "days": 4}
    keywords["rules"] = ["tlmp", lambda window: window.lmp[:, 0].clip(max=60)]
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        spread = truebid.tournament("duck-noisy", executor=client, **keywords)
    assert marker.exists()
    assert_same_tables(spread, truebid.tournament("duck-noisy", **keywords))


@pytest.fixture(scope="module")
def processes(tmp_path_factory):
    """Its worker's folder is not the caller's, so a relative path finds nothing there."""
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os.chdir, (elsewhere,)) as executor:
        yield executor


@pytest.mark.parametrize(
    ("study", "keywords"),
    [
        (truebid.run, {"days": 70}),
        (truebid.tournament, {"entrants": ["agent.toml", gambler_class()], "warm_up": 1, "days": 1, "repetitions": 2}),
        (truebid.sweep, {"vary": {"demand.file": ["load.csv", "other.csv"], "market.window": [1, 2]}, "days": 2}),
    ],
    ids=["run", "tournament", "sweep"],
)
def test_workers_need_none_of_the_callers_files(study, keywords, processes, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PROJECT / "tests/released/0.1.0/inputs", tmp_path / "inputs"))
    shutil.copy("load.csv", "other.csv")
    study("market.toml", out=tmp_path / "spread", executor=processes, shards=3, **keywords)
    study("market.toml", out=tmp_path / "whole", **keywords)
    assert contents(tmp_path / "spread") == contents(tmp_path / "whole")


def test_a_workers_exception_reaches_the_caller(processes):
    with pytest.raises(ZeroDivisionError) as raised:
        truebid.run("example-1", strategies={"G2": gambler_class(lambda: 1 / 0)}, executor=processes)
    assert "in bid" in str(raised.value.__cause__)
    with pytest.raises(truebid.InputError, match="unknown agent"):
        truebid.respond("example-1", agent="G9", executor=processes)


class Counting(ThreadPoolExecutor):
    """Fails every task after its first `sound` ones."""

    def __init__(self, sound=99):
        super().__init__(1)
        self.sound = sound
        self.tasks = 0

    def submit(self, *task):
        self.tasks += 1
        return super().submit(*task) if self.tasks <= self.sound else super().submit(self.fail)

    def fail(self):
        time.sleep(0.5)
        raise ConnectionError


def test_a_stopped_study_resumes_from_its_finished_shards(tmp_path):
    def run(executor, **changes):
        with executor:
            keywords = {"days": 130, "log": "days", "out": tmp_path / "out", "shards": 4} | changes
            return truebid.run("duck-noisy", executor=executor, **keywords)

    with pytest.raises(ConnectionError):
        run(Counting(sound=3))
    for changes in [{}, {"resume": True, "seed": 2}]:
        with pytest.raises(truebid.InputError, match="unfinished study"):
            run(Counting(), **changes)
    for tasks in [1, 0]:
        result = run(executor := Counting(), resume=True)
        assert executor.tasks == tasks
    assert_same_tables(result, truebid.run("duck-noisy", days=130, log="days"))
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    with pytest.raises(truebid.InputError, match="already holds a result"):
        run(Counting(sound=0))
