"""A run from the master's side: check the input, sample, and say how it ended."""

import argparse
import contextlib
import dataclasses
import os
import time
from collections import Counter
from pathlib import Path

from campaign.parallel.master import Master, RankError
from campaign.parallel.messages import Dismissal, Hello
from campaign.parallel.schedule import Schedule
from campaign.parallel.signals import StopRequest
from campaign.parallel.worker import hello
from campaign.parallel.world import World
from campaign.reading.config import Campaign, read_campaign
from campaign.sampling.memory import bytes_a_rank, bytes_for_chains, in_words
from campaign.statistics.chain_checks import doubts_about
from campaign.storage.finding import default_output
from campaign.storage.output import SECONDS_BETWEEN_SAVES, Output
from campaign.storage.provenance import new_run
from campaign.terminal.console import in_full, say, span_of_time, warn
from campaign.terminal.errors import (
    EXIT_BAD_INPUT,
    EXIT_DONE,
    EXIT_FAILED,
    EXIT_STOPPED,
    InputError,
    SaveError,
)
from campaign.terminal.progress import percent


def lead(world: World, arguments: argparse.Namespace, stop_request: StopRequest) -> int:
    ranks = [hello(), *(world.wait()[1] for _ in range(1, world.size))]
    try:
        campaign = read_campaign(arguments.config)
        if arguments.seed is not None:
            campaign = dataclasses.replace(campaign, seed=arguments.seed)
        _check_memory(campaign, ranks)
        path = arguments.output or default_output(arguments.config, arguments.seed)
        run = new_run(campaign, sorted({rank.host for rank in ranks}), world.size, world.library)
        interval = arguments.checkpoint_every or SECONDS_BETWEEN_SAVES
        with contextlib.closing(Output(path, campaign, run, interval)) as output:
            _echo_times(arguments)
            status = _sample(world, campaign, output, path, stop_request)
    except InputError as error:
        say(f"error: {error}")
        status = EXIT_BAD_INPUT
    except (SaveError, RankError) as error:
        say(f"error: {error}")
        return EXIT_FAILED
    _tell_workers(world, Dismissal(status))
    return status


def _echo_times(arguments: argparse.Namespace) -> None:
    """A bare number is seconds here, and minutes to Slurm."""
    times = {"stopping after": arguments.time_limit, "saving every": arguments.checkpoint_every}
    if given := [f"{what} {in_full(seconds)}" for what, seconds in times.items() if seconds]:
        say("; ".join(given))


def _tell_workers(world: World, message: object) -> None:
    for rank in range(1, world.size):
        world.send(rank, message)


def _check_memory(campaign: Campaign, ranks: list[Hello]) -> None:
    each, ranks_on = bytes_a_rank(campaign), Counter(rank.host for rank in ranks)
    largest = max(point.L for point in campaign.samples)
    for host, available in ranks:
        shared = bytes_for_chains(campaign) if host == ranks[0].host else 0
        if (needed := ranks_on[host] * each + shared) > available:
            raise InputError(
                f"{ranks_on[host]} ranks on {host} would need {in_words(needed)} of memory, and "
                f"{in_words(available)} is available. L = {largest} takes "
                f"{in_words(each)} a rank: use fewer ranks on each node, or smaller sizes"
            )


def _sample(
    world: World, campaign: Campaign, output: Output, path: Path, stop_request: StopRequest
) -> int:
    started, schedule = time.monotonic(), Schedule(campaign, output.series)
    if schedule.is_complete:
        say(f"{campaign.name}: already complete in {path}")
        return EXIT_DONE
    beginning = f"resuming at {percent(schedule.share_done)}" if output.resumed else "starting"
    say(f"{campaign.name}: {beginning} on {world.size} rank{'s' * (world.size > 1)}, into {path}")
    _tell_workers(world, campaign)
    master = Master(world, campaign, schedule, output)
    try:
        master.run(stop_request)
    except SaveError:
        raise
    except Exception:
        output.save()
        raise
    if master.refusal:
        raise InputError(master.refusal)
    if not schedule.is_complete:
        reason, share = master.stop_reason, percent(schedule.share_done)
        # A job script knows better what happens next.
        advice = "" if os.environ.get("PERCGEOM_SUPERVISED") else "; rerun to resume"
        say(f"{campaign.name}: stopped by {reason} at {share} and saved{advice}")
        return EXIT_STOPPED
    say(f"{campaign.name}: complete after {span_of_time(time.monotonic() - started)}, in {path}")
    for doubt in doubts_about(output.checkpoint):
        warn(doubt)
    return EXIT_DONE
