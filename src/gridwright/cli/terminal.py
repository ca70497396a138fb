"""The quiet terminal: a line for each running study, then the main findings."""

import re
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from textwrap import shorten
from typing import Any, Self, TextIO

from rich.console import Console
from rich.live import Live
from rich.text import Text

from gridwright.common.errors import FULL_DISK
from gridwright.common.files import read_json
from gridwright.common.heartbeat import STILL_RUNNING
from gridwright.report.ranking import failure_warnings, first_to_show, ranked
from gridwright.report.stale import is_current, is_marked

# Between a study's lines, where they cannot be redrawn: if a job has logged more, and if not.
PLAIN_NEWS_S, PLAIN_EVERY_S = 8, 45
NEWS_WIDTH = 70
FINDINGS_SHOWN = 2
LAST_LINES_SHOWN = 15


class Terminal:
    def __init__(self) -> None:
        self.console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
        self.live = Live(console=self.console, auto_refresh=False, transient=True)
        self.heard: list[str] = []
        self.log: TextIO | None = None
        self.told: dict[str, Any] = {}  # the last event of each kind
        self.running: dict[int, tuple[str, Path]] = {}  # by job: its study and its log
        self.left: Counter[str] = Counter()
        self.began: dict[str, float] = {}
        self.shown: dict[str, tuple[float, list[str]]] = {}  # when, and its jobs' last lines
        self.drawn = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.live.stop()
        if self.log:
            with suppress(OSError):
                self.log.close()

    def say(self, text: str, style: str | None = None) -> None:
        plain, encoding = _printable(text), self.console.encoding
        self.console.print(plain.encode(encoding, "replace").decode(encoding), style=style)

    def hear(self, text: str) -> None:
        """Snakemake's own output."""
        if text:
            self.heard.append(text)
        if self.log:
            with suppress(OSError):
                self.log.write(text)
        if resumed := re.match(r"[\d:]+ (.*: Resuming from .*)", text):
            self.say(resumed[1])

    def notice(self, event: dict[str, Any]) -> None:
        self.told[event["kind"]] = event
        if event["kind"] == "start":
            self._start(event["jobs"])
        elif event["kind"] == "job":
            self.running[event["job"]] = event["study"], Path(event["log"])
            self.began.setdefault(event["study"], time.monotonic())
        elif event["kind"] == "ended" and event["job"] in self.running:
            study, log = self.running.pop(event["job"])
            if event["failed"]:
                self.say(f"{study or 'preparing'}: {log.stem} failed", "red")
            elif study:
                self.left[study] -= 1
                if not self.left[study]:
                    self.say(f"{study}: done in {self._clock(study)}")

    def _start(self, jobs: dict[str, int]) -> None:
        self.left.update(jobs)
        with suppress(OSError):
            self.log_path.parent.mkdir(parents=True, exist_ok=True)
            self.log = self.log_path.open("w", encoding="utf-8", buffering=1)
            self.log.writelines(self.heard)
        if note := self.told["config"]["note"]:
            self.say(note)
        if self.console.is_interactive:
            self.live.start()

    @property
    def results(self) -> Path:
        return Path(self.told["config"]["results"])

    @property
    def log_path(self) -> Path:
        return self.results / "snakemake.log"

    def refresh(self) -> None:
        if (now := time.monotonic()) < self.drawn + 0.4:
            return
        self.drawn = now
        studies = list(dict.fromkeys(study for study, _ in self.running.values()))
        if self.live.is_started:
            lines = Text("\n".join(map(self._line, studies)), no_wrap=True, overflow="ellipsis")
            self.live.update(lines, refresh=True)
            return
        for study in studies:
            news = [line for log in self._logs(study) for line in _last_logged(log)[-1:]]
            then, old = self.shown.get(study, (None, []))
            wait_s = PLAIN_NEWS_S if {*news} - {*old} else PLAIN_EVERY_S
            if then is None or (study and now > then + wait_s):
                self.shown[study] = now, news
                self.say(self._line(study))

    def _logs(self, study: str) -> list[Path]:
        return [log for subject, log in self.running.values() if subject == study]

    def _line(self, study: str) -> str:
        logs = self._logs(study)
        if not study:
            return "writing the report" if logs[0].stem == "report" else "reading the cases"
        steps = ", ".join(_step(study, log) for log in logs[:3])
        total = self.told["start"]["jobs"].get(study, 0)
        done = total - self.left[study]
        return f"{study}: {self._clock(study)}, {done} of {total} steps done; {steps}"

    def _clock(self, study: str) -> str:
        return "{}:{:02}".format(*divmod(round(time.monotonic() - self.began[study]), 60))

    def conclude(self, code: int) -> None:
        heard = "".join(self.heard)
        full = re.search("No space left on device|Disk quota exceeded|not enough space", heard)
        idle = code == 0 and "config" in self.told and "Nothing to be done" in heard
        if "start" not in self.told and not idle:
            sys.stderr.write(f"{FULL_DISK}\n" if code and full else heard)
            return
        if idle:
            self.say("Nothing to be done: the results are up to date.")
        self._findings()
        if code == 0:
            return
        if "Terminating processes on user request" in heard:
            self.say("\nThe run was stopped. Run it again to carry on.", "red")
            return
        if "failed_parts" in self.told:
            self.say(f"\n{self.told['failed_parts']['message']}", "red")
            return
        failures = self.told.get("failures", {}).get("failures", [])
        if not failures and not full:
            self.say("".join(self.heard[-LAST_LINES_SHOWN:]).rstrip())
        self.say(f"\nThe run did not finish. Snakemake's log: {_near(self.log_path)}", "red")
        for what, why in failures:
            self.say(f"{what} {why}")
        if full and all(why != FULL_DISK for _, why in failures):
            self.say(FULL_DISK)

    def _findings(self) -> None:
        studies = self.told["config"]["studies"]
        current = [
            s for s in studies if is_current(self.results / "studies" / s["name"], s["fingerprint"])
        ]
        for study in current:
            summary = read_json(self.results / "studies" / study["name"] / "summary.json")
            case = self.results / "cases" / study["case"] / "case.json"
            warnings = ranked(summary, read_json(case)["warnings"] if case.is_file() else [])
            self.say(f"\n{study['name']}" if self.console.is_terminal else study["name"], "bold")
            for finding in summary["findings"][:FINDINGS_SHOWN]:
                self.say(f"  {finding}")
            if compared := summary.get("what_if_findings"):
                self.say(f"  {' '.join(compared)}")
            failed = failure_warnings(summary)
            if first := first_to_show(warnings):
                others = len(warnings) - len(failed)
                self.say(f"  Warning{f' 1 of {others}' * (others > 1)}: {first}", "yellow")
            for warning in failed:
                self.say(f"  {warning}", "red")
        page = self.results / "report.html"
        remade = self.told.get("failures", {}).get("reported") or "failed_parts" in self.told
        if page.is_file() and (remade or (current == studies and not is_marked(page))):
            self.say(f"\nReport: {_near(page)}", "bold")


def _step(study: str, log: Path) -> str:
    """A job by the name of its log, with its last line, or just the gap in that."""
    variant = log.parent.name.removeprefix(study)[1:]
    step = " ".join(filter(None, [variant, log.stem.replace("-", " ")]))
    news = next((x for x in _last_logged(log)[::-1] if not x.startswith(STILL_RUNNING)), "")
    if gap := re.search(r"gap [\d.]+%", news):
        news = gap[0]
    return f"{step} ({shorten(news, NEWS_WIDTH, placeholder=' ...')})" if news else step


def _last_logged(log: Path) -> list[str]:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(log.stat().st_size - 2000, 0))
        text = file.read().decode("utf-8", "replace")
        lines = re.findall(r"^(?:\d\d:\d\d:\d\d [^:]*: )?(.+)\n", text, re.MULTILINE)
        return list(map(_printable, lines))
    return []


def _printable(text: str) -> str:
    """Names are the user's, so control characters are not passed to the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
