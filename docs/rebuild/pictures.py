"""The images in docs/figures."""

import io

import numpy as np
from matplotlib.image import imread, imsave

from analysis.render import diagnostics, figures
from analysis.render.against_q import dimensions_against_q
from analysis.render.pictures import pictures_of, random_bonds
from analysis.render.style import use_everywhere
from campaign.catalogue.models import DEFAULT_MODEL
from campaign.catalogue.systems import System
from docs.rebuild.data import DOCS, studies_of, system_fit

_DOTS_AN_INCH = 150
_SEED_OF_THE_PICTURE = 3


def write_all() -> None:
    use_everywhere()
    folder, square = DOCS / "figures", system_fit("square-bond")
    against_q = dimensions_against_q(studies_of("random-cluster"))
    for plot in filter(None, (figures.backbone(square), diagnostics.assumption(square), against_q)):
        path = folder / f"{plot.name}.png"
        plot.figure.savefig(path, dpi=_DOTS_AN_INCH, metadata={"Software": None})

    halves = []
    for plot in pictures_of(
        *random_bonds(System.critical(DEFAULT_MODEL), _SEED_OF_THE_PICTURE, None)
    ):
        image = io.BytesIO()
        plot.figure.savefig(image, dpi=_DOTS_AN_INCH)
        halves.append(imread(io.BytesIO(image.getvalue())))
    imsave(folder / "bond-classes.png", np.hstack(halves), metadata={"Software": None})  # type: ignore[dict-item]
