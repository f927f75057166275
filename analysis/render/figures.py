"""The paper's Figs. 3 to 6. Each function gives None where the data cannot make its figure."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from analysis.fits.findings import Finding
from analysis.known.literature import exact
from analysis.means.data import Floats
from analysis.render.notation import measured
from analysis.render.style import (
    CLASS_COLOURS,
    COLUMN_INCHES,
    GUIDE,
    Plot,
    label,
    legend_above,
    new_figure,
    panels,
    points,
    size_axis,
)
from analysis.render.symbols import latex_of
from analysis.render.tables import further_observables
from analysis.studies.study import Study
from campaign.catalogue.coulomb_gas import correction_exponents

_CLASS_OF = {"rho_n": "nonbridge", "rho_b": "branch", "rho_j": "junction"}


def _with_data(study: Study, *names: str) -> dict[str, Finding]:
    """Without small sizes that are not fitted, which would take up most of an axis in 1/L."""
    shown = {}
    for name in names:
        if (finding := study.findings.get(name)) and len(sizes := finding.curve.sizes):
            fit = finding.best_fit
            smallest = min(study.lowest_l_min, sizes[fit.uses(sizes)][0]) if fit else 0
            shown[name] = replace(finding, curve=finding.curve.where(sizes >= smallest))
    return shown


def _power(value: float) -> str:
    fraction = Fraction(value).limit_denominator(100)
    is_simple = abs(fraction - value) < 1e-9 and fraction.denominator % 5
    return str(fraction) if is_simple else f"{value:.5g}"


def _smooth_sizes(finding: Finding) -> Floats:
    assert finding.best_fit is not None
    used = finding.curve.sizes[finding.best_fit.uses(finding.curve.sizes)]
    return np.geomspace(used[0], used[-1], 200)


def _correction(finding: Finding) -> float:
    """Return the exponent of the axis. For the paper's observables it is y1 of the main ansatz:
    fixed, fitted, or failing both 1. For a table's own it is the slowest that the fit allows."""
    if finding.choice and finding.assessment:
        return finding.assessment.assumption.exponent
    values = finding.preferred.values if finding.preferred else finding.scans[0].hypothesis.fixed
    return values.get("y1") or 1


def densities(study: Study) -> Plot | None:
    findings = _with_data(study, *_CLASS_OF)
    if not findings:
        return None
    if study.system.dimension == 2:
        # The two are equal for percolation.
        decay = min(map(correction_exponents(study.system.q).__getitem__, ("x2", "energy")))
    else:
        decay = _correction(findings.get("rho_b") or next(iter(findings.values())))
    figure = new_figure(COLUMN_INCHES, 0.6 + 1.2 * len(findings))
    all_axes: Any = figure.subplots(len(findings), sharex=True, squeeze=False)[:, 0]
    for index, (axes, (name, finding)) in enumerate(zip(all_axes, findings.items(), strict=True)):
        curve, colour = finding.curve, {"color": CLASS_COLOURS[_CLASS_OF[name]]}
        axes.errorbar(curve.sizes**-decay, curve.values, curve.errors, **points(index) | colour)
        if fit := finding.best_fit:
            sizes = _smooth_sizes(finding)
            axes.plot(sizes**-decay, fit.at(sizes), **colour)
        if limit := finding.estimates.get("rho0"):
            axes.axhline(limit.value, **GUIDE)
        axes.set_ylabel(label(name))
    all_axes[-1].set_xlabel(f"$L^{{-{_power(decay)}}}$")
    has_fits = any(finding.best_fit for finding in findings.values())
    caption = "Bond densities." + " Solid lines are the fits, dashed lines their limits." * has_fits
    return Plot("densities", caption, figure)


def _plot_rescaled(axes: Any, finding: Finding, dimension: float, index: int, name: str) -> None:
    curve, decay = finding.curve, _correction(finding)
    scale = curve.sizes**-dimension
    axes.errorbar(
        curve.sizes**-decay, curve.values * scale, curve.errors * scale, label=name, **points(index)
    )
    if fit := finding.best_fit:
        sizes = _smooth_sizes(finding)
        axes.plot(sizes**-decay, fit.at(sizes) * sizes**-dimension, color=points(index)["color"])
    axes.set_xlabel(f"$L^{{-{_power(decay)}}}$")


def leaf_free(study: Study) -> Plot | None:
    dimension = exact(study.system).get(("C_lf", "d")) or study.estimate("C_lf", "d")
    if not (dimension and _with_data(study, "C_lf")):
        return None
    figure = new_figure(COLUMN_INCHES, 2.5)
    axes = figure.subplots()
    _plot_rescaled(axes, _with_data(study, "C_lf")["C_lf"], dimension.value, 0, "")
    axes.set_ylabel(f"$L^{{-{_power(dimension.value)}}}\\,{latex_of('C_lf')}$")
    which = "the exact d_F" if exact(study.system) else "its fitted dimension"
    caption = f"The largest leaf-free cluster, rescaled by {which}."
    caption += " The line is the fit." * bool(study.findings["C_lf"].best_fit)
    return Plot("leaf-free", caption, figure)


def backbone(study: Study) -> Plot | None:
    if (estimate := study.estimate("C_bf", "d")) is None:
        return None
    figure = new_figure(COLUMN_INCHES, 2.7)
    axes = figure.subplots()
    for index, errors in enumerate((-3, 0, 3)):
        dimension = estimate.value + errors * estimate.error
        digits = measured(dimension, estimate.error).latex.partition("(")[0].strip("$")
        _plot_rescaled(axes, _with_data(study, "C_bf")["C_bf"], dimension, index, f"$d = {digits}$")
    axes.set_ylabel(f"$L^{{-d}}\\,{latex_of('C_bf')}$")
    legend_above(figure, axes, 3)
    caption = "The largest bridge-free cluster, rescaled by our d, and by d less and plus 3 errors."
    return Plot("backbone", caption, figure)


def own(study: Study) -> Plot | None:
    """Those of optional groups and a table's own, shown as the clusters or densities are."""
    findings = _with_data(study, *further_observables(study))
    if not findings:
        return None
    figure, all_axes = panels(len(findings), COLUMN_INCHES, 2.4)
    for index, (axes, (name, finding)) in enumerate(zip(all_axes, findings.items(), strict=True)):
        dimension = power.value if (power := finding.estimates.get("d")) else 0
        _plot_rescaled(axes, finding, dimension, index, "")
        axes.set_ylabel(f"$L^{{{-dimension:.5g}}}$ " * bool(dimension) + label(name))
        if not dimension and (limit := finding.estimates.get("rho0")):
            axes.axhline(limit.value, **GUIDE)
    forms = {"d" if "d" in one.estimates else "rho0" for one in findings.values() if one.best_fit}
    caption = "Further observables." + (
        " Solid lines are the fits." if forms else " No fit is good."
    )
    caption += " One that was fitted as a power of L is divided by that power." * ("d" in forms)
    caption += " A dashed line is a fitted limit." * ("rho0" in forms)
    return Plot("own", caption, figure)


def hulls(study: Study) -> Plot | None:
    findings = _with_data(study, "H_lf", "H_bf")
    if not findings or any(np.any(finding.curve.values <= 0) for finding in findings.values()):
        return None
    figure = new_figure(COLUMN_INCHES, 2.7)
    axes = figure.subplots()
    for index, (name, finding) in enumerate(findings.items()):
        curve, text = finding.curve, label(name)
        if slope := exact(study.system).get((name, "d")):
            line = curve.values[-1] * (curve.sizes / curve.sizes[-1]) ** slope.value
            axes.plot(curve.sizes, line, **GUIDE)
            text += f", slope {_power(slope.value)}"
        axes.errorbar(curve.sizes, curve.values, curve.errors, label=text, **points(index))
    axes.set(yscale="log", ylabel="longest loop")
    size_axis(axes)
    legend_above(figure, axes, 2)
    slopes = " Dashed lines have the exact slopes d_H and d_E." * bool(exact(study.system))
    return Plot("hulls", f"The longest loops.{slopes}", figure)
