"""The output file of a run: locked, resumed if it exists, and saved at intervals."""

import os
import time
from pathlib import Path
from typing import Any

from campaign.reading.config import Campaign
from campaign.statistics.records import Checkpoint
from campaign.storage.files import read_checkpoint, repair, write_checkpoint
from campaign.storage.lock import OutputLock
from campaign.storage.resume import enrol
from campaign.terminal.console import warn
from campaign.terminal.errors import InputError

SECONDS_BETWEEN_SAVES = 60


class Output:
    def __init__(
        self,
        path: Path,
        campaign: Campaign,
        run: dict[str, Any],
        seconds_between_saves: float,
        remedy: str = "Choose another --output",
    ) -> None:
        """`remedy` is the advice that is given if the file holds some other campaign."""
        if os.path.isdir(path):
            raise InputError(f"the output {path} is a directory; name a file")
        self._path, self._run, self._interval = (
            Path(os.path.realpath(path)),
            run,
            seconds_between_saves,
        )
        self._lock = OutputLock(self._path)
        self._started = self._saved_at = time.monotonic()
        try:
            self._open(path, campaign, remedy)
        except BaseException:
            self.close()
            raise

    def _open(self, path: Path, campaign: Campaign, remedy: str) -> None:
        self.resumed = path.exists()
        self.checkpoint = read_checkpoint(path, warn) if self.resumed else Checkpoint(campaign.name)
        wishes_before = self._wishes()
        try:
            self.series = enrol(campaign, self.checkpoint)
        except InputError as error:
            raise InputError(f"cannot resume {path}: {error}. {remedy}") from error
        if self.resumed:
            repair(self._path, warn)
        # A finished campaign that is run again leaves its file as it is.
        has_work = any(series.steps_left for series in self.series.values())
        self._has_news = has_work or self._wishes() != wishes_before
        self.checkpoint.runs.append(self._run)
        self.save()

    def _wishes(self) -> list[int]:
        return [series.target for series in self.checkpoint.every_series]

    def note_work(self, cpu_seconds: float) -> None:
        self._run["cpu_seconds"] += cpu_seconds
        self._has_news = True

    def save_if_due(self) -> None:
        self._lock.beat()
        if time.monotonic() - self._saved_at >= self._interval:
            self.save()

    def save(self) -> None:
        if self._has_news:
            self._lock.confirm()
            self._run["wall_seconds"] = time.monotonic() - self._started
            write_checkpoint(self._path, self.checkpoint)
            self._has_news, self._saved_at = False, time.monotonic()

    def close(self) -> None:
        self._lock.close()
