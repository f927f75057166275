"""Every figure of an analysis, written to disk."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from analysis.means.data import System
from analysis.render import diagnostics, figures
from analysis.render.against_q import dimensions_against_q
from analysis.render.size_figures import distributions
from analysis.render.style import PAGE_INCHES, Plot, save
from analysis.studies.study import Study

_FIGURES = {
    "densities": figures.densities,
    "leaf-free": figures.leaf_free,
    "backbone": figures.backbone,
    "hulls": figures.hulls,
    "own": figures.own,
    "sizes": distributions,
    "residuals": diagnostics.residuals,
    "assumption": diagnostics.assumption,
    "stability": diagnostics.stability,
}
_PICTURE_SEED = 0


class Image(NamedTuple):
    system: System | None  # None if it spans several
    path: Path
    caption: str
    is_wide: bool


def write_gallery(
    studies: Sequence[Study], folders: Sequence[Path], out: Path, pictures: bool
) -> list[Image]:
    images = _write(None, {"dimensions": dimensions_against_q(studies)}, out)
    for study, folder in zip(studies, folders, strict=True):
        plots = {name: make(study) for name, make in _FIGURES.items()}
        model = study.system.entry
        if pictures and model and model.lattice.shape and study.system.q == 1:
            from analysis.render.pictures import pictures_of, random_bonds  # starts numba

            bonds = random_bonds(model, study.system.p, _PICTURE_SEED, None)
            plots |= {plot.name: plot for plot in pictures_of(*bonds)}
        images += _write(study.system, plots, folder)
    return images


def _write(system: System | None, plots: dict[str, Plot | None], parent: Path) -> list[Image]:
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
