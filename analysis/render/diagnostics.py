"""Figures that show whether the fits can be believed."""

import numpy as np

from analysis.known.literature import exact
from analysis.render.style import GUIDE, Plot, label, panels, points, size_axis
from analysis.studies.study import Study
from campaign.catalogue.observables import OBSERVABLES


def residuals(study: Study) -> Plot | None:
    fits = {name: fit for name, finding in study.findings.items() if (fit := finding.preferred)}
    if not fits:
        return None
    figure, all_axes = panels(len(fits))
    for axes, (name, fit) in zip(all_axes, fits.items(), strict=True):
        curve = study.findings[name].curve
        pulls, used = (curve.values - fit.at(curve.sizes)) / curve.errors, curve.sizes >= fit.l_min
        axes.errorbar(curve.sizes[used], pulls[used], 1, **points())
        axes.errorbar(curve.sizes[~used], pulls[~used], 1, markerfacecolor="white", **points(1))
        axes.axhline(0, **GUIDE)
        reach = max(5, 1.5 + np.abs(pulls[used]).max())
        axes.set(ylim=(-reach, reach), ylabel=f"{label(name)}: residual")
        size_axis(axes)
    caption = (
        "Residuals of the preferred fits, in standard errors. Open squares are sizes below L_min; "
        "they may lie off the scale."
    )
    return Plot("residuals", caption, figure)


def stability(study: Study) -> Plot | None:
    keys = [
        (name, parameter)
        for name, parameter, ours, *_ in study.comparisons()
        if ours and (name not in OBSERVABLES or parameter in ("d", "y1"))
    ]
    if not keys:
        return None
    figure, all_axes = panels(len(keys))
    for axes, (name, parameter) in zip(all_axes, keys, strict=True):
        scan, estimate = study.findings[name].scans[0], study.findings[name].estimates[parameter]
        for good, style in ((True, points()), (False, points(1) | {"markerfacecolor": "white"})):
            rows = [
                (fit.l_min, fit.values[parameter], fit.errors[parameter])
                for fit, objection in zip(scan.fits, scan.objections, strict=True)
                if not fit.problem and (objection is None) == good
            ]
            axes.errorbar(*np.reshape(rows, (-1, 3)).T, **style)
        axes.axhspan(
            estimate.value - estimate.error,
            estimate.value + estimate.error,
            color="0.88",
            zorder=-1,
        )
        if known := exact(study.system).get((name, parameter)):
            axes.axhline(known.value, **GUIDE)
        axes.set_ylabel(f"{label(parameter)} of {label(name)}")
        size_axis(axes, label("L_min"))
    caption = (
        "Each exponent against L_min. Open squares are rejected fits, the band is the final "
        "estimate, and the dashed line is the exact value."
    )
    return Plot("stability", caption, figure)
