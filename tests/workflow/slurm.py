"""A real one-node Slurm on loopback, for as long as a test needs it.

Jobs find their configuration only at Slurm's default location, so this writes there. That makes it
opt-in, and it never touches a configuration that it did not write.
"""

import fcntl
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

CONFIG = Path("/etc/slurm/slurm.conf")


@contextmanager
def one_node_slurm():
    if not os.environ.get("GRIDWRIGHT_TEST_SLURM"):
        pytest.skip("starts Slurm as root and writes to /etc/slurm; set GRIDWRIGHT_TEST_SLURM=1")
    with ExitStack() as undo:
        folder = os.open(CONFIG.parent, os.O_RDONLY)
        undo.callback(os.close, folder)
        fcntl.flock(folder, fcntl.LOCK_EX)  # tests in other processes take their turn
        if CONFIG.exists():
            pytest.skip(f"{CONFIG} exists, and is not this test's to overwrite")
        state = Path(tempfile.mkdtemp(prefix="slurm"))
        undo.callback(shutil.rmtree, state, ignore_errors=True)
        state.chmod(0o755)
        (state / "key").write_bytes(os.urandom(128))
        (state / "key").chmod(0o600)
        with CONFIG.open("x") as file:
            undo.callback(CONFIG.unlink)
            file.write(_configuration(state))
        munge = [
            f"--{name}={state}/{leaf}"
            for name, leaf in (
                ("key-file", "key"),
                ("socket", "munge"),
                ("pid-file", "munge.pid"),
                ("seed-file", "seed"),
            )
        ]
        for command in (
            ["munged", "--foreground", "--force", *munge],
            ["slurmctld", "-D"],
            ["slurmd", "-D", "-N", "node"],
        ):
            log = undo.enter_context((state / f"{command[0]}.log").open("w"))
            daemon = subprocess.Popen(command, stdout=log, stderr=log)
            undo.callback(daemon.wait, 30)
            undo.callback(daemon.terminate)
            time.sleep(1)
        _wait_until_idle(state)
        undo.callback(subprocess.run, ["scancel", "--user=root"], check=False)
        # With no accounting database, the executor must ask squeue or it waits for ever.
        yield [
            "--slurm-status-command",
            "squeue",
            "--slurm-init-seconds-before-status-checks",
            "2",
            "--seconds-between-status-checks",
            "2",
        ]


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _configuration(state):
    return f"""ClusterName=test
SlurmctldHost={socket.gethostname().split(".")[0]}(127.0.0.1)
SlurmctldPort={_free_port()}
SlurmdPort={_free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={state}/munge
StateSaveLocation={state}/state
SlurmdSpoolDir={state}/spool
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=node Default=YES MaxTime=INFINITE State=UP
"""


def _wait_until_idle(state):
    for _ in range(60):
        if (
            "idle"
            in subprocess.run(["sinfo", "-h"], capture_output=True, text=True, check=False).stdout
        ):
            return
        time.sleep(0.5)
    pytest.fail("Slurm did not start:\n" + "".join(log.read_text() for log in state.glob("*.log")))
