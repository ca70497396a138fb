"""Mark a report that no longer shows what the config asks for."""

import html
import os
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from gridwright.common.files import read_json, whole

_LONG_AGO = datetime(1990, 1, 1).timestamp()
_BANNER = re.compile(r'<body>(\n<p id="out-of-date".*?</p>)?', re.DOTALL)


def now() -> str:
    return f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"


def mark_out_of_date(page: Path, why: str) -> None:
    if not page.is_file():
        return
    banner = (
        '<body>\n<p id="out-of-date" class="warning failed" role="alert" '
        f'style="white-space: pre-line"><strong>This page is out of date.</strong> '
        f"{html.escape(why)}</p>"
    )
    try:
        with whole(page) as draft:
            text = page.read_text(encoding="utf-8", errors="replace")
            draft.write_text(_BANNER.sub(lambda _: banner, text, count=1), encoding="utf-8")
        have_made_again(page)
    except OSError:  # as on a full disk: no page is better than one that passes as current
        with suppress(OSError):
            page.unlink()


def have_made_again(page: Path) -> None:
    """Dated before its inputs, it is remade by the next run, even if nothing else is."""
    os.utime(page, (_LONG_AGO, _LONG_AGO))


def is_current(study: Path, fingerprint: str) -> bool:
    """Whether a study's folder is complete, and was made from the inputs that have this hash."""
    if not (study / "summary.json").is_file():
        return False
    return read_json(study / "provenance.json").get("fingerprint") == fingerprint


def is_marked(page: Path) -> bool:
    return page.stat().st_mtime <= _LONG_AGO
