"""`allocate`: from a pilot run and a budget to a campaign file."""

import argparse
import math

from analysis.budget.campaign_file import campaign_file
from analysis.budget.designs import Design, Request, for_the_constrained_fit, for_the_papers_fit
from analysis.budget.pilot import Pilot
from analysis.commands.fit import settings_from
from analysis.means.data import Dataset
from analysis.means.inputs import read_inputs
from analysis.studies.study import Study, study_of
from campaign.catalogue.dynamics import DEFAULT_CHAINS
from campaign.catalogue.observables import OBSERVABLES
from campaign.shared import VERSION, InputError, unknown, warn


def main(arguments: argparse.Namespace) -> int:
    inputs = read_inputs(arguments.inputs, plain_means=False)
    dataset = _chosen(inputs.datasets, arguments.p, arguments.q)
    from_tables = any(means.keys() - dataset.sampled.keys() for means in dataset.means.values())
    if inputs.harvest is None or dataset.system.entry is None or from_tables:
        raise InputError("the pilot must be a checkpoint: a table does not say what a sample costs")
    lattice = dataset.system.entry.lattice
    if any(not lattice.min_size <= size <= lattice.max_size for size in arguments.sizes or ()):
        raise InputError(f"--sizes must be from {lattice.min_size} to {lattice.max_size}")
    if arguments.output.exists():
        raise InputError(f"cannot write {arguments.output}: File exists")
    study = study_of(dataset, settings_from(arguments, inputs.datasets))
    observable, parameter = _target(study, arguments.target)
    request = Request(
        observable, parameter, 3600 * arguments.core_hours, arguments.sizes, arguments.l_min or 0
    )
    pilot, design = _designed(study, request, arguments.retime)
    others = {run["versions"]["percgeom"] for run in inputs.harvest.runs} - {VERSION}
    if others and not arguments.retime:
        warn(
            f"the pilot's times are those of percgeom {', '.join(sorted(others))}, "
            f"and {VERSION} may be much faster: --retime measures them anew"
        )
    seed = max(inputs.harvest.seeds) + 1 if arguments.seed is None else arguments.seed
    text = _campaign_file(pilot, seed, arguments.core_hours, design)
    try:
        with arguments.output.open("x") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"cannot write {arguments.output}: {error.strerror}") from error
    print(f"{text}# written to {arguments.output}")
    return 0


def _chosen(datasets: list[Dataset], p: float | None, q: float | None) -> Dataset:
    matching = [
        dataset
        for dataset in datasets
        if (p is None or math.isclose(dataset.system.p or 0, p, abs_tol=1e-7))
        and q in (None, dataset.system.q)
    ]
    if len(matching) != 1:
        held = "; ".join(str(dataset.system) for dataset in datasets)
        raise InputError(f"pick one system with --p or --q; the pilot holds {held}")
    return matching[0]


def _target(study: Study, name: str) -> tuple[str, str]:
    targets = {
        f"{observable}.{parameter}": (observable, parameter)
        for observable, finding in study.findings.items()
        for parameter in finding.parameters
        if finding.scans
    }
    for observable, one in OBSERVABLES.items():
        # The default observables come first; of two of them with one exponent, the later is meant.
        is_free = one.group is None or one.exponent not in targets
        if one.exponent and is_free and (observable, one.results[0]) in targets.values():
            targets[one.exponent] = observable, one.results[0]
    if name not in targets:
        raise InputError(unknown("target", name, targets))
    return targets[name]


def _designed(study: Study, request: Request, retime: bool) -> tuple[Pilot, Design]:
    finding = study.findings[request.observable]
    if request.parameter not in finding.estimates:
        cause = finding.why_not(request.parameter)
        raise InputError(f"the pilot gives no fit of {request.observable}: {cause}")
    pilot = Pilot(study.dataset, request.observable)
    if retime:
        pilot.retime()
    if (
        finding.assessment
        and finding.assessment.fit
        and request.parameter in finding.constrained_estimates
    ):
        return pilot, for_the_constrained_fit(pilot, finding.assessment.fit, request)
    assert finding.preferred is not None
    request = request._replace(l_min=max(request.l_min, study.lowest_l_min))
    return pilot, for_the_papers_fit(pilot, finding.preferred, request)


def _campaign_file(pilot: Pilot, seed: int, hours: float, design: Design) -> str:
    lines, threshold = [f"p: {pilot.system.p!r}"], pilot.model.threshold
    lines += [f"chains: {pilot.chains}"] if pilot.chains not in (0, DEFAULT_CHAINS) else []
    if threshold and pilot.model.own_cell:
        lines.append(f"threshold: {threshold.value!r} +- {threshold.error!r}")
    comment = f"{hours:g} core-hours: predicted {design.promise}"
    return campaign_file(
        f"a run of {hours:g} core-hours",
        comment,
        pilot.system,
        seed,
        lines,
        pilot.groups,
        design.sizes,
        design.counts,
    )
