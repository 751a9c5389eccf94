"""Studies on a real Dask cluster on loopback, started with the commands in docs/tuning.md."""

import json
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import rdsa
from rdsa.tuning import cluster, workers
from rdsa.tuning.report import study_document

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

PAGE = (Path(__file__).parents[2] / "docs" / "tuning.md").read_text("utf-8")
PROBLEMS = [rdsa.problems.load(name) for name in ("I-6", "II-6")]
DASK = "import sys; from dask.__main__ import main; sys.exit(main())"
WITHOUT_RDSA = """
import sys
class Hide:
    def find_spec(name, *_):
        if name == "rdsa":
            raise ModuleNotFoundError("No module named 'rdsa'", name=name)
sys.meta_path.insert(0, Hide)
"""


def family(process):
    """A process, after its children. On Windows, an environment's Python starts the real one."""
    parent = psutil.Process(process.pid)
    return [*parent.children(recursive=True), parent]


@contextmanager
def started(kind, *more, prelude=""):
    (documented,) = re.findall(rf"^dask {kind} (?:tcp://\S+ )?(.*) &$", PAGE, re.MULTILINE)
    assert "--host 127.0.0.1" in documented
    assert "--dashboard-address 127.0.0.1:0" in documented
    command = [sys.executable, "-c", prelude + DASK, kind, *more, *documented.split()]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for member in family(process):
                    member.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def assert_only_on_loopback(process):
    sockets = [each for member in family(process) for each in member.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A client of a scheduler that has no rdsa."""
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    options = ("--port", "0", "--scheduler-file", file)
    with started("scheduler", *options, prelude=WITHOUT_RDSA) as process:
        wait_until(lambda: file.exists() and file.read_text("utf-8").strip().endswith("}"))
        address = json.loads(file.read_text("utf-8"))["address"]
        with distributed.Client(address, set_as_default=False) as client:
            assert_only_on_loopback(process)
            yield client


@pytest.fixture
def client(scheduler, monkeypatch):
    monkeypatch.setattr(workers, "_IDLE_SECONDS", 0.1)
    wait_until(lambda: not scheduler.nthreads())
    return scheduler


def worker(client, prelude=""):
    options = ("--no-nanny", "--nthreads", "1", "--local-directory", ".")
    return started("worker", client.scheduler.address, *options, prelude=prelude)


def test_a_worker_without_rdsa_is_named_whenever_it_joins(client, cli):
    command = f"tune --problem I-6 --scheduler {client.scheduler.address}"
    with worker(client, WITHOUT_RDSA) as process:
        late = cli(command, status=2).err
        assert "no worker yet. Waiting for one to join tcp://127.0.0.1" in late
        (address,) = client.nthreads()
        for message in (late, cli(command, status=2).err):
            assert f"the Dask worker {address} has no rdsa" in message
        assert process.poll() is None
        assert_only_on_loopback(process)


def test_a_study_survives_a_lost_worker_but_not_a_different_one_or_none(client, cli):
    expected = study_document(rdsa.tune(PROBLEMS, threads=1))
    command = f"tune --problem I-6,II-6 --json --scheduler {client.scheduler.address}"

    def tune_and_kill(victim, **options):
        def progress(done, _):
            # The trials have been handed out by now, and most are still to finish.
            if done >= 10:
                victim.kill()

        return rdsa.tune(PROBLEMS, executor=client.get_executor(), progress=progress, **options)

    with worker(client) as first, worker(client) as second:
        wait_until(lambda: len(client.nthreads()) == 2)
        assert study_document(tune_and_kill(first)) == expected
        assert first.wait() != 0
        assert cli(command).json == expected

        (address,) = client.nthreads()
        change = "import rdsa.solvers.annealer as a; a._TABLE_7_LENGTHS[20] = {}"
        client.run(exec, change.format(34), {})
        refusal = cli(command, "--journal", "study.jsonl", status=2).err
        assert re.search(f"worker {address} .* has a different annealer", refusal)
        assert len(Path("study.jsonl").read_text("utf-8").splitlines()) == 1

        client.run(exec, change.format(33), {})
        with (
            pytest.warns(UserWarning, match="last worker was lost. Waiting up to 0.2 s"),
            pytest.raises(rdsa.InputError, match="lost its last worker"),
        ):
            tune_and_kill(second, worker_timeout=0.2, journal="study.jsonl")
    assert study_document(rdsa.tune(PROBLEMS, journal="study.jsonl")) == expected


def test_a_missing_scheduler_gets_a_message(monkeypatch, cli):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        # The port is ours while it is bound, and nothing listens on it.
        ours.bind(("127.0.0.1", 0))
        command = f"tune --problem I-6 --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "cannot reach a Dask scheduler" in cli(command, status=2).err
