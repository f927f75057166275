"""`export`: plain means as CSV, at full precision."""

import argparse
import csv
import sys

from campaign.statistics.chain_checks import doubts_about
from campaign.statistics.estimates import estimate
from campaign.storage.files import read_checkpoint
from campaign.storage.finding import located
from campaign.terminal.console import warn

COLUMNS = ("model", "p", "q", "L", "observable", "samples", "mean", "error")


def main(arguments: argparse.Namespace) -> int:
    checkpoint = read_checkpoint(located(arguments.file), warn)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(COLUMNS)
    for point, record in checkpoint.points.items():
        result = estimate(point, record)
        for name in (column.name for column in record.columns if column.is_observable):
            if result.samples:
                writer.writerow(
                    [*point, name, result.samples, result.mean[name], result.error[name]]
                )
    for doubt in doubts_about(checkpoint):
        warn(doubt)
    return 0
