"""Every figure of an analysis, written to disk."""

import gc
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from analysis.means.data import System
from analysis.render import diagnostics, figures
from analysis.render.against_q import dimensions_against_q
from analysis.render.cells import cell_figure
from analysis.render.scan_figures import against_p
from analysis.render.size_figures import distributions
from analysis.render.style import PAGE_INCHES, Plot, save
from analysis.studies.scans import scans_among
from analysis.studies.study import Study
from campaign.catalogue.observables import OBSERVABLES

_FIGURES: dict[str, Callable[[Study], Plot | None]] = {
    "densities": figures.densities,
    "leaf-free": figures.leaf_free,
    "backbone": figures.backbone,
    "hulls": figures.hulls,
    "own": figures.own,
    "sizes": distributions,
    "residuals": diagnostics.residuals,
    "assumption": diagnostics.assumption,
    "stability": diagnostics.stability,
    "cell": lambda study: cell_figure(study.system),
}
_PICTURE_SEED = 0


class Image(NamedTuple):
    system: System | None  # None if it spans several
    path: Path
    caption: str
    is_wide: bool


def plots_of(study: Study) -> dict[str, Plot | None]:
    return {name: make(study) for name, make in _FIGURES.items()}


def spanning_plots(studies: Sequence[Study]) -> dict[str, Plot | None]:
    plots, scans = {"dimensions": dimensions_against_q(studies)}, scans_among(studies)
    for number, scan in enumerate(scans, 1):
        for name, plot in against_p([study.dataset for study in scan.studies]).items():
            name += f"-{number}" * (len(scans) > 1)
            plots[name] = plot and Plot(name, f"{scan.system}. {plot.caption}", plot.figure)
    return plots


def write_gallery(
    studies: Sequence[Study], folders: Sequence[Path], out: Path, pictures: bool, only_results: bool
) -> list[Image]:
    images = write_plots(None, spanning_plots(studies), out)
    for study, folder in zip(studies, folders, strict=True):
        if only_results and study.dataset.is_in_a_scan and not study.has_results:
            continue
        plots, model = plots_of(study), study.system.entry
        # A table of other observables may be of any model, whatever is assumed for it.
        is_ours = not OBSERVABLES.keys().isdisjoint(study.dataset.means)
        if pictures and is_ours and model and model.lattice.shape and study.system.q == 1:
            from analysis.render.pictures import pictures_of, random_bonds  # starts numba

            bonds = random_bonds(model, study.system.p, _PICTURE_SEED, None)
            plots |= {plot.name: plot for plot in pictures_of(*bonds)}
        images += write_plots(study.system, plots, folder)
        del plots
        gc.collect()  # figures are cycles around large buffers, and would pile up
    return images


def write_plots(system: System | None, plots: dict[str, Plot | None], parent: Path) -> list[Image]:
    folder, images = parent / "figures", []
    for name, plot in plots.items():
        if plot is None:
            # A figure from an earlier analysis must not pass for one of this.
            for suffix in ("pdf", "png"):
                (folder / f"{name}.{suffix}").unlink(missing_ok=True)
        else:
            folder.mkdir(parents=True, exist_ok=True)
            is_wide = plot.figure.get_figwidth() > PAGE_INCHES / 2
            images.append(Image(system, save(plot, folder), plot.caption, is_wide))
    return images
