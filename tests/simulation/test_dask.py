"""Simulation on a real Dask cluster, which these tests start on the loopback address."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
from typer.testing import CliRunner

from bmst_run.cli.app import app
from bmst_run.core.errors import BmstError
from bmst_run.engines.twin.compiler import commands
from bmst_run.simulation.monte_carlo import Interrupted, simulate
from bmst_run.simulation.output.result_files import results_from_json
from bmst_run.simulation.running import cluster, workers
from bmst_run.simulation.stop import Stop
from tests.protocol.unruly import alive, wait_until
from tests.simulation.systems import counts, slicer, system
from tests.spec.strategies import refused

distributed = pytest.importorskip("distributed", reason="the Dask tests need the extra `dask`")

CODE = system("3-pam", B=20)
WORKER = """
import asyncio, sys, distributed
async def main():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Worker(sys.argv[1], nthreads=1, death_timeout=60, **local) as worker:
        await worker.finished()
asyncio.run(main())
"""
needs_compiler = pytest.mark.skipif(not commands(), reason="needs a C compiler")


class Cluster:
    """A scheduler in this process, and workers that are processes of their own."""

    def __init__(self, client, folder):
        self.client, self.address, self.folder = client, client.scheduler.address, folder
        self.processes = []

    def add(self, count=1, first="", **variables):
        words = [sys.executable, "-c", first + WORKER, self.address]
        variables = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)} | variables
        for _ in range(count):
            self.processes.append(subprocess.Popen(words, env=variables, stderr=subprocess.DEVNULL))
        self._settle()

    def kill(self, count=1):
        for _ in range(count):
            process = self.processes.pop()
            process.kill()
            process.wait()

    def resize(self, count):
        self.kill(max(len(self.processes) - count, 0))
        self.add(count - len(self.processes))

    def _settle(self):
        assert wait_until(lambda: len(self.client.nthreads()) == len(self.processes), seconds=120)

    def busy(self):
        return sum(self.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


@contextmanager
def started(folder):
    hidden = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    local = distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=hidden
    )
    with local, distributed.Client(local, set_as_default=False) as client:
        made = Cluster(client, folder)
        try:
            yield made
        finally:
            made.kill(len(made.processes))


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with started(tmp_path_factory.mktemp("dask")) as made:
        yield made


def test_the_clients_executor_gives_the_counts_of_one_process(dask, tmp_path):
    dask.resize(2)
    pids, options = tmp_path / "pids", {"blocks": 3, "stop": Stop(errors=30, frames=8)}
    cases = [(system("3-pam"), ()), (system(B=10, memory=0), slicer("honest", pids))]
    for code_file, command in cases:
        given = options | {"command": command}
        spread = simulate(code_file, "-4:2:3", executor=dask.client.get_executor(), **given)
        assert counts(spread) == counts(simulate(code_file, "-4:2:3", **given))
    assert wait_until(lambda: not any(map(alive, map(int, pids.read_text().split()))))


@needs_compiler
def test_the_command_prepares_the_engine_on_every_worker(dask, tmp_path):
    def has_library():
        return sys.modules["bmst_run.engines.twin.cache"]._loaded.cache_info().currsize

    dask.resize(2)
    CODE.write(tmp_path / "code.json")
    local = simulate(CODE, 2, stop=Stop(frames=1), engine="native")  # It fills the cache.
    words = f"--snr 2 --max-frames 1 --engine native --json --scheduler {dask.address}".split()
    done = CliRunner().invoke(app, ["simulate", str(tmp_path / "code.json"), *words])
    assert counts(results_from_json(json.loads(done.stdout))) == counts(local)
    assert list(dask.client.run(has_library).values()) == [1, 1]


@needs_compiler
def test_a_killed_worker_changes_no_count(dask):
    def kill_one_at_work(share):
        if 0 < share < 1 and len(dask.processes) == 2:
            dask.kill()

    dask.resize(2)
    options = {"blocks": 1000, "stop": Stop(frames=12), "engine": "native"}
    spread = simulate(CODE, 2, scheduler=dask.address, on_progress=kill_one_at_work, **options)
    assert len(dask.processes) == 1
    assert counts(spread) == counts(simulate(CODE, 2, **options))
    assert spread.points[0].errors > 0


def test_a_worker_that_joins_gets_a_frame_and_ctrl_c_frees_both(dask):
    def interrupt(share):
        dask.resize(2)
        if dask.busy() == 2:
            raise KeyboardInterrupt

    dask.resize(1)
    options = {"blocks": 10**9, "stop": Stop(seconds=120), "engine": "reference"}
    with pytest.raises(Interrupted):
        simulate(CODE, 2, scheduler=dask.address, on_progress=interrupt, **options)
    assert wait_until(lambda: not dask.busy())


@needs_compiler
def test_a_worker_without_a_compiler_is_named(dask):
    dask.resize(1)
    dask.add(first="import sys; sys.modules['ziglang'] = None", PATH="", CC="")
    with refused("unsupported", r"on the worker tcp://127.0.0.1:\d+, .* no C compiler was found"):
        simulate(CODE, 2, blocks=10**6, scheduler=dask.address)
    dask.kill()


@pytest.mark.parametrize(
    ("source", "found"),
    [("__version__ = '0.0.9'", "bmst-run 0.0.9"), ("import x_x", "no bmst-run")],
)
def test_a_worker_with_another_version_is_named(dask, tmp_path, source, found):
    (tmp_path / "bmst_run.py").write_text(source)
    dask.resize(1)
    dask.add(PYTHONPATH=str(tmp_path))
    with refused("invalid_value", rf"worker tcp://127.0.0.1:\d+ has {found}, and this computer"):
        simulate(CODE, 2, blocks=1, scheduler=dask.address)
    dask.kill()


def test_other_source_under_the_same_version_is_refused(dask, monkeypatch):
    dask.resize(1)
    monkeypatch.setattr(cluster, "_digest", lambda: "edited")
    with refused("invalid_value", "source edited.. Install the same"):
        simulate(CODE, 2, blocks=1, scheduler=dask.address)


def test_with_no_workers_left_a_run_ends(dask, monkeypatch, caplog):
    def kill_all(share):
        if share > 0.4:
            dask.kill(len(dask.processes))

    dask.resize(1)
    monkeypatch.setattr(workers, "SILENT_SECONDS", 0.1)
    options = {"blocks": 1, "engine": "reference", "scheduler": dask.address}
    (point,) = simulate(CODE, 2, stop=Stop(seconds=3), on_progress=kill_all, **options).points
    assert (point.stopped, dask.processes) == ("time", [])
    with refused("invalid_value", "no workers within the time limit"):
        simulate(CODE, 2, stop=Stop(seconds=0.1), **options)
    monkeypatch.setattr(cluster, "EMPTY_SECONDS", 0.5)
    with refused("invalid_value", "no workers for 0.5 s; start some with: dask worker tcp"):
        simulate(CODE, 2, **options)
    assert "The cluster has no workers" in caplog.text


def test_a_scheduler_that_goes_away_leaves_the_counts(tmp_path, monkeypatch):
    def end(share):
        if share > 0:
            doomed.client.cluster.close()

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    options = {"blocks": 1, "engine": "reference", "stop": Stop(frames=10**6), "on_progress": end}
    with started(tmp_path) as doomed:
        doomed.add()
        with pytest.raises(BmstError, match="no longer answers") as caught:
            simulate(CODE, 2, scheduler=doomed.address, **options)
    assert caught.value.results.points[0].frames > 0


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "127.0.0.1", "http://127.0.0.1:{}"])
def test_an_address_that_does_not_answer(monkeypatch, address):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # It is ours, and it does not listen.
        with refused("invalid_value", r"no Dask scheduler answers at '.*127\.0\.0\.1"):
            simulate(CODE, 2, scheduler=address.format(closed.getsockname()[1]))
