"""Fetch a pinned public file, from a mirror folder or from its address."""

import shutil
from pathlib import Path

import pooch

from gridwright.case.public.sources import PublicFile
from gridwright.common.errors import GridwrightError
from gridwright.common.files import file_digest, whole

TIMEOUT_S = 60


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
    try:
        pooch.HTTPDownloader(timeout=TIMEOUT_S)(file.url, str(target), None)
    except OSError as error:  # the errors of `requests` are of this kind
        raise GridwrightError(
            f"Could not download {file.url} ({type(error).__name__}). If this machine is offline, "
            f"fetch the file elsewhere, save it as {file.name} in a folder, and set data_mirror "
            "to that folder."
        ) from None
