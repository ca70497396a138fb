"""`gridwright run`: Snakemake, with progress and findings in place of its log."""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from gridwright.cli.events import EVENT, LISTENER
from gridwright.common.files import WORKFLOW
from gridwright.config.file import read_config

# With these, Snakemake needs the terminal, or cannot say when its jobs start.
_LOUD = {"--show-log", "--no-hooks", "--debug", "--edit-notebook", "--verbose", "--help", "-h"}


def run(arguments: list[str]) -> int:
    for file in _config_files(arguments):  # Snakemake reads them first, and with no limits
        read_config(file)
    command = _command([word for word in arguments if word != "--show-log"])
    if not _LOUD.intersection(arguments):
        return _run_quietly(command)
    if os.name == "posix":  # become Snakemake, so that its signals and exit code are our own
        os.execv(command[0], command)
    with subprocess.Popen(command) as snakemake, _signals_passed_to(snakemake):
        return snakemake.wait()  # on Windows, exec would return to the shell at once


def _config_files(arguments: list[str]) -> Iterator[str]:
    for at, word in enumerate(arguments):
        flag, _, value = word.partition("=")
        if flag in ("--configfile", "--configfiles"):
            following = takewhile(lambda w: not w.startswith("-"), arguments[at + 1 :])
            yield from filter(os.path.isfile, [value] if value else following)


def _command(arguments: list[str]) -> list[str]:
    arguments = [_shipped_profile(arguments, at) for at in range(len(arguments))]
    sized = ("--cores", "-c", "--jobs", "-j", "--profile", "--executor", "-e")
    cores = [] if any(word.startswith(sized) for word in arguments) else ["--cores", "all"]
    snakefile = ["--snakefile", str(WORKFLOW / "Snakefile")]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    words = [*snakefile, *arguments[:end], *cores, *arguments[end:]]
    return [sys.executable, "-m", "snakemake", *words]


def _shipped_profile(arguments: list[str], at: int) -> str:
    """`--profile profiles/slurm` also works away from a clone."""
    word = arguments[at]
    shipped = WORKFLOW / "profiles" / Path(word).name
    is_profile = at > 0 and arguments[at - 1] == "--profile"
    wanted = is_profile and word in (shipped.name, f"profiles/{shipped.name}")
    return str(shipped) if wanted and shipped.is_dir() and not Path(word).is_dir() else word


def _run_quietly(command: list[str]) -> int:
    """Snakemake's messages are held back until it is known whether it runs any job. If it does
    not, as in a dry run or any other query, they are shown as they are."""
    from gridwright.cli.terminal import Terminal

    lines: queue.Queue[str | None] = queue.Queue()
    env = os.environ | {LISTENER: "1"}
    snakemake = subprocess.Popen(
        command, stderr=subprocess.PIPE, env=env, text=True, errors="replace"
    )

    def listen() -> None:
        for line in snakemake.stderr or ():
            lines.put(line)
        lines.put(None)

    threading.Thread(target=listen, daemon=True).start()
    with _signals_passed_to(snakemake), Terminal() as terminal:
        while True:
            ended = snakemake.poll() is not None  # a job that outlives it holds the pipe open
            try:
                line = lines.get(timeout=0.5)
            except queue.Empty:
                line = None if ended else ""
            if line is None:
                break
            text, _, event = line.partition(EVENT)
            terminal.hear(text)
            if event:
                with suppress(json.JSONDecodeError):  # cut short by a kill
                    terminal.notice(json.loads(event))
            terminal.refresh()
        code = snakemake.wait()
    terminal.conclude(code)
    return code if code >= 0 else 128 - code


@contextmanager
def _signals_passed_to(child: subprocess.Popen) -> Iterator[None]:
    """It is the child's to clean up. A terminal's Ctrl-C reaches it without our help."""

    def pass_on(number: int, _: object) -> None:
        if number != signal.SIGINT or (os.name == "posix" and not os.isatty(0)):
            child.send_signal(number)

    before = {number: signal.signal(number, pass_on) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
