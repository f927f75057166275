"""The subcommand `check` reads a campaign file, and prints what it was taken to mean."""

import argparse

from campaign.reading.config import read_campaign


def main(arguments: argparse.Namespace) -> int:
    """Print the campaign's seed, cell, observables and points."""
    campaign = read_campaign(arguments.config)
    print(f"{campaign.name}: seed {campaign.seed}")
    if cell := campaign.model.geometry.own_cell:
        degrees = ", ".join(map(str, cell.degrees))
        print(f"lattice: {cell.dimension} dimensions; its sites have {degrees} neighbours")
        print(f"lattice: {campaign.model.geometry.summary(campaign.sizes)}")
    if campaign.groups:
        print(f"observables: the default ones, and {', '.join(campaign.groups)}")
    for point, samples in campaign.samples.items():
        print(f"{point}: {samples} samples")
    return 0
