"""A run from the master's side: check the input, sample, and say how it ended."""

import argparse
import contextlib
import dataclasses
import os
import time
from pathlib import Path

from campaign.parallel.ending import Ending
from campaign.parallel.identity import hello
from campaign.parallel.master import POLL_SECONDS, Master, RankError
from campaign.parallel.messages import Dismissal
from campaign.parallel.roster import Roster
from campaign.parallel.schedule import Schedule
from campaign.parallel.signals import StopRequest
from campaign.parallel.world import MASTER, World
from campaign.reading.config import Campaign, read_campaign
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

# MPI has started on every rank by then, so a rank has only its imports to do.
_SECONDS_FOR_HELLOS, _SECONDS_FOR_HELLOS_AFTER_A_STOP = 20, 3


def lead(world: World, arguments: argparse.Namespace, stop_request: StopRequest) -> Ending:
    roster = _call_the_roll(world, stop_request)
    silent = set(range(world.size)) - roster.hellos.keys()
    try:
        campaign = read_campaign(arguments.config)
        if arguments.seed is not None:
            campaign = dataclasses.replace(campaign, seed=arguments.seed)
        refusal = roster.why_not_the_same_code(roster.hellos)
        if refusal := refusal or roster.why_too_little_memory(campaign):
            raise InputError(refusal)
        path = arguments.output or default_output(arguments.config, arguments.seed)
        run = new_run(campaign, roster.hosts, world.size, world.library)
        interval = arguments.checkpoint_every or SECONDS_BETWEEN_SAVES
        with contextlib.closing(Output(path, campaign, run, interval)) as output:
            _echo_times(arguments)
            status, silent = _sample(world, roster, campaign, output, path, stop_request)
    except InputError as error:
        say(f"error: {error}")
        status = EXIT_BAD_INPUT
    except (SaveError, RankError) as error:
        say(f"error: {error}")
        return Ending(EXIT_FAILED)
    if silent:
        warn(f"no answer has come from {roster.names(silent)}")
    for rank in range(1, world.size):
        world.send(rank, Dismissal(status))
    return Ending(status, bool(silent))


def _call_the_roll(world: World, stop_request: StopRequest) -> Roster:
    roster, started = Roster(hello()), time.monotonic()
    while len(roster.hellos) < world.size:
        patience = _SECONDS_FOR_HELLOS_AFTER_A_STOP if stop_request.reason else _SECONDS_FOR_HELLOS
        if arrival := world.poll():
            roster.hellos[arrival[0]] = arrival[1]
        elif time.monotonic() - started < patience:
            time.sleep(POLL_SECONDS / 10)
        else:
            absent = roster.names(set(range(world.size)) - roster.hellos.keys())
            warn(f"going on without {absent}, after waiting {patience} s; a late rank may join")
            break
    return roster


def _echo_times(arguments: argparse.Namespace) -> None:
    """A bare number is seconds here, and minutes to Slurm."""
    times = {"stopping after": arguments.time_limit, "saving every": arguments.checkpoint_every}
    if given := [f"{what} {in_full(seconds)}" for what, seconds in times.items() if seconds]:
        say("; ".join(given))


def _sample(
    world: World,
    roster: Roster,
    campaign: Campaign,
    output: Output,
    path: Path,
    stop_request: StopRequest,
) -> tuple[int, set[int]]:
    """Return the exit status, and the ranks that do not answer."""
    started, schedule = time.monotonic(), Schedule(campaign, output.series)
    if schedule.is_complete:
        output.save()
        say(f"{campaign.name}: already complete in {path}")
        return EXIT_DONE, set(range(world.size)) - roster.hellos.keys()
    beginning = f"resuming at {percent(schedule.share_done)}" if output.resumed else "starting"
    say(f"{campaign.name}: {beginning} on {world.size} rank{'s' * (world.size > 1)}, into {path}")
    for rank in roster.hellos.keys() - {MASTER}:
        world.send(rank, campaign)
    master = Master(world, roster, campaign, schedule, output)
    try:
        master.run(stop_request)
    except SaveError:
        raise
    except Exception:
        output.save()
        raise
    if master.refusal:
        raise InputError(master.refusal)
    silent = master.present - {MASTER}
    if not schedule.is_complete:
        reason, share = master.stop_reason, percent(schedule.share_done)
        # A job script knows better what happens next.
        advice = "" if os.environ.get("PERCGEOM_SUPERVISED") else "; rerun to resume"
        say(f"{campaign.name}: stopped by {reason} at {share} and saved{advice}")
        return EXIT_STOPPED, silent
    say(f"{campaign.name}: complete after {span_of_time(time.monotonic() - started)}, in {path}")
    for doubt in doubts_about(output.checkpoint):
        warn(doubt)
    return EXIT_DONE, silent
