"""A job's side of `fork_server.py`. It imports little, since every job waits for it."""

import json
import os
import signal
import socket
import sys

ADDRESS = "GRIDWRIGHT_FORK_SERVER"  # in the environment, while there is a server


def hand_over() -> None:
    """Have the server run this script, and end as that does. With no server, return."""
    if not (address := os.environ.pop(ADDRESS, None)):
        return
    snakemake = sys.modules["__main__"].snakemake
    request = {
        "script": sys.argv[0],
        "log": snakemake.log[0],
        "threads": snakemake.threads,
        "folder": os.getcwd(),  # noqa: PTH109
        "environment": dict(os.environ),
    }
    with socket.socket(socket.AF_UNIX) as server, server.makefile("rb") as replies:
        try:
            server.connect(address)
            socket.send_fds(server, [b"."], [0, 1, 2])
            server.sendall(json.dumps(request).encode() + b"\n")
            if not replies.readline():  # which tells that the job starts
                return
        except OSError:
            return
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the job, which cleans up
        os._exit(int(replies.readline() or 1))
