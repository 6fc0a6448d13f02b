"""However its owner ends, an embedded farm leaves no process and no file."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from benchmarks.chaos.rig import wait_until

OWNER = """
import sys, goldenhour as gh
client = gh.Client(workers=1)
print(client.url, flush=True)
sys.stdin.read()
"""


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGKILL])
def test_nothing_is_left(ending):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # short enough for a socket
        # A user's own module of this name must shadow nothing.
        Path(folder, "goldenhour_workers.py").write_text("raise SystemExit('the wrong workers')")
        environment = {**os.environ, "TMPDIR": folder, "GOLDENHOUR_URL": ""}
        with subprocess.Popen(
            [sys.executable, "-P", "-c", OWNER],
            cwd=folder,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as owner:
            socket = Path(owner.stdout.readline().strip().removeprefix("unix://"))
            farm = psutil.Process(owner.pid).children(recursive=True)
            assert socket.is_socket()
            assert socket.parent.stat().st_mode & 0o077 == 0
            assert len(farm) >= 5  # the janitor, the server, the orchestrator, a worker, its child
            assert not [port for process in farm for port in process.net_connections("inet")]
            if ending:
                os.killpg(owner.pid, ending)
                owner.wait()
        wait_until(lambda: all(map(is_gone, farm)), "the farm to end")
        assert [path.name for path in Path(folder).iterdir()] == ["goldenhour_workers.py"]
