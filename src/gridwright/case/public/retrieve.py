"""Fetch a pinned public file, from a mirror folder or from its address."""

import logging
import shutil
import time
from pathlib import Path

import pooch

from gridwright.case.public.sources import PublicFile
from gridwright.common.errors import GridwrightError
from gridwright.common.files import file_digest, whole

log = logging.getLogger(__name__)

TIMEOUT_S = 60
RETRY_AFTER_S = (0, 1, 4)
TRANSIENT = {408, 429, 500, 502, 503, 504}  # HTTP statuses that may pass


def retrieve(file: PublicFile, target: Path, mirror: Path | None = None) -> None:
    with whole(target) as draft:
        if mirror is None:
            origin = file.url
            _download(file, draft)
        elif (mirror / file.name).is_file():
            origin = str(mirror / file.name)
            shutil.copyfile(origin, draft)
        else:
            raise GridwrightError(
                f"data_mirror has no file {mirror / file.name}. Save {file.url} there, or remove "
                "data_mirror from the config to download it."
            )
        if (found := file_digest(draft)) != file.sha256:
            raise GridwrightError(
                f"{origin} is not the pinned file: its SHA-256 hash is {found}, and should be "
                f"{file.sha256}. Get an unchanged copy of {file.url}."
            )


def _download(file: PublicFile, target: Path) -> None:
    """Pooch's own retries would also repeat a refusal, such as 404, and say nothing of why."""
    for attempt, wait_s in enumerate((*RETRY_AFTER_S, None), 1):
        try:
            pooch.HTTPDownloader(timeout=TIMEOUT_S)(file.url, str(target), None)
            return
        except OSError as error:
            if not hasattr(error, "response"):  # not one of `requests`, so it is the disk's
                raise
            reply = error.response
            why = type(error).__name__
            if reply is not None:
                why = f"HTTP {reply.status_code} {reply.reason}"
            if wait_s is None or (reply is not None and reply.status_code not in TRANSIENT):
                tries = f", after {attempt} attempts" if attempt > 1 else ""
                raise GridwrightError(
                    f"Could not download {file.url} ({why}{tries}). Run again later, or fetch the "
                    f"file elsewhere, save it as {file.name} in a folder, and set data_mirror to "
                    "that folder."
                ) from None
            log.warning("Could not download %s (%s). Trying again in %d s.", file.url, why, wait_s)
            time.sleep(wait_s)
