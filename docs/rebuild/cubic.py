"""The cubic lattice: how its backbone dimension depends on the samples and on the fit."""

from dataclasses import replace
from pathlib import Path

from docs.rebuild.data import DATA, checkpoints_of, core_hours, fit_of
from docs.rebuild.systems import comparison, marked, table
from percgeom.analysis.fits.overrides import Overrides, correction_amplitudes
from percgeom.analysis.fits.settings import read_settings
from percgeom.analysis.render.notation import Text, measured, rounded, words
from percgeom.analysis.render.tables import Table
from percgeom.analysis.studies.system_fit import SystemFit, fit_system

_LONGEST = (DATA / "cubic-bond-4002.h5",)


def backbone() -> Table:
    every = checkpoints_of("cubic-bond")
    others = tuple(path for path in every if path not in _LONGEST)
    wide = Overrides(amplitudes=correction_amplitudes("wide"))
    usual = fit_of(every)
    cautious = fit_system(usual.dataset, replace(read_settings(), overrides=wide))
    rows = [
        _row("all", every, usual),
        _row(_LONGEST[0].name, _LONGEST, fit_of(_LONGEST)),
        _row("the others", others, fit_of(others)),
        _row("all, with --correction-size wide", every, cautious),
    ]
    return table(["samples", "core-hours", "joint fit", "C_bf alone"], rows)


def _row(label: str, paths: tuple[Path, ...], of: SystemFit) -> list[Text]:
    row, joint = comparison(of, ("C_bf", "d")), of.fits["C_bf"].joint
    assert row.ours and joint
    alone = joint.single.estimates["d"]
    return [
        words(label),
        rounded(core_hours(paths)[1], ".2f"),
        marked(measured(row.ours.value, row.ours.error), of, row),
        measured(alone.value, alone.error),
    ]
