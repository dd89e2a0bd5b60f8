"""Stopping, resuming and sharing out a walk."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import DATC

import dat_compiler as dc

WALKED = dc.counter(3, 16)


def test_a_walk_goes_on_where_it_stopped(tmp_path):
    path, seen = tmp_path / "walk.json", []

    def stop_half_way(stage, done, total):
        if stage == "walking" and done > total // 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dc.verify(WALKED, resume=path, progress=stop_half_way)
    kept = path.read_text()
    position = json.loads(kept)["position"]
    assert WALKED.length // 2 < position < WALKED.length

    for counter, text in (dc.counter(3, 6), kept), (WALKED, kept.replace(str(position), "7")):
        path.write_text(text)
        with pytest.raises(dc.InputError, match="--resume"):
            dc.verify(counter, resume=path)
        assert path.read_text() == text

    path.write_text(kept)
    report = dc.verify(WALKED, resume=path, progress=lambda *state: seen.append(state))
    assert report.length == 3**16
    assert min(done for stage, done, _ in seen if stage == "walking") == position
    assert dc.verify(WALKED, resume=path).length == 3**16


@pytest.mark.parametrize(
    "source", [[], pytest.param(["--source", "counter.c"], marks=pytest.mark.long)]
)
def test_ctrl_c_stops_cleanly(source, tmp_path):
    dc.generate(dc.counter(2, 46, "gray")).write(tmp_path)
    command = [*DATC, "verify", "counter.json", "--resume", "walk.json", *source]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while not (tmp_path / "walk.json").exists() and child.poll() is None:
            time.sleep(0.05)
        if source:  # progress must come through from the process that runs the C
            assert child.stderr.readline().startswith("datc: walking: ")
        child.send_signal(signal.SIGINT)
        rest = child.stderr.read()
    assert child.returncode == 130
    assert rest.endswith("datc: stopped\n") and "Traceback" not in rest
    assert json.loads((tmp_path / "walk.json").read_text())["position"] > 0


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each a process of its own."""
    dask, note = str(Path(sys.executable).with_name("dask")), tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", str(note)]
    common += ["--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", "0"], *[["worker", "--no-nanny", "--nthreads", "1"]] * 2]
    processes = [subprocess.Popen([dask, *c, *common], stderr=subprocess.DEVNULL) for c in commands]
    try:
        from distributed import Client

        with Client(scheduler_file=str(note), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_survives_the_loss_of_a_worker(cluster):
    client, processes = cluster
    killed_at = []

    def kill_one(stage, done, total):
        if stage == "walking" and not killed_at:
            processes[1].kill()
            killed_at.append(done / total)

    counter = dc.counter(2, 23, "gray")
    report = dc.verify(counter, scheduler=client.scheduler.address, progress=kill_one)
    assert (report.ok, report.length) == (True, 2**23)
    assert killed_at[0] < 0.5
    assert len(client.nthreads()) == 1


@pytest.mark.parametrize(("lost", "message"), [(slice(1, 3), "no worker"), (slice(1), "scheduler")])
def test_the_loss_of_a_whole_cluster_is_an_error(lost, message, cluster, monkeypatch, capfd):
    client, processes = cluster
    address = client.scheduler.address
    client.close()
    monkeypatch.setattr("dat_compiler.checks.walk.executors._WORKERLESS_SECONDS", 2)

    def kill(stage, done, total):
        for process in processes[lost] if stage == "walking" else ():
            process.kill()

    with pytest.raises(dc.ToolError, match=message):
        dc.verify(dc.counter(2, 40, "gray"), scheduler=address, progress=kill)
    assert "Traceback" not in capfd.readouterr().err
