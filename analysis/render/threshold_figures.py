"""The figures of a search for the threshold: the crossing, the collapse and its residuals."""

from typing import Any

import numpy as np

from analysis.fits.collapse import Collapse
from analysis.render.cells import cell_figure
from analysis.render.style import (
    COLUMN_INCHES,
    GUIDE,
    PAGE_INCHES,
    Plot,
    curve_of_a_size,
    label,
    legend_above,
    new_figure,
    shades,
)
from analysis.studies.thresholds import Search

# The close-up reaches over this share of the transition's width, within a range of errors of p_c.
_WIDTHS_SHOWN, _ERRORS_SHOWN = 0.25, (4, 25)


def threshold_figures(search: Search) -> dict[str, Plot | None]:
    cell = cell_figure(search.scanned.system)
    if search.best is None:
        return {"crossing": _scan_alone(search), "collapse": None, "residuals": None, "cell": cell}
    fit = search.best.collapse
    return {
        "crossing": _crossing(search, fit),
        "collapse": _collapse(search, fit),
        "residuals": _residuals(search, fit),
        "cell": cell,
    }


def _colours(search: Search) -> dict[int, Any]:
    sizes = list(search.scanned.traces(search.observable, usable=False))
    return dict(zip(sizes, shades(len(sizes)), strict=True))


def _plot_scan(axes: Any, search: Search, d: float, **style: Any) -> None:
    colours = _colours(search)
    for size, trace in search.scanned.traces(search.observable, usable=False).items():
        values, errors = trace.values / size**d, trace.errors / size**d
        curve_of_a_size(axes, trace.p, values, errors, size, colours[size], **style)
    axes.set(xlabel=label(search.scanned.variable), ylabel=_scaled_name(search, d))


def _scaled_name(search: Search, d: float) -> str:
    return f"$L^{{{-d:.4g}}}$ " * bool(d) + label(search.observable)


def _scan_alone(search: Search) -> Plot:
    figure = new_figure(COLUMN_INCHES, 3)
    axes = figure.subplots()
    _plot_scan(axes, search, 0)
    legend_above(figure, axes, 4)
    return Plot(
        "crossing", "The scan as it is, with a curve for each L. It gives no threshold.", figure
    )


def _crossing(search: Search, fit: Collapse) -> Plot:
    figure, p_c, d = new_figure(PAGE_INCHES, 3), fit.estimates["p_c"], fit.best.d
    whole, near = figure.subplots(1, 2)
    _plot_scan(whole, search, d)
    _plot_scan(near, search, d, linestyle="none")
    reach = p_c.error * np.clip(_WIDTHS_SHOWN * fit.model.widths[-1] / p_c.error, *_ERRORS_SHOWN)
    p, colours, shown = p_c.value + np.linspace(-reach, reach, 101), _colours(search), []
    for size, trace in fit.model.traces.items():
        line, inside = fit.at(size, p) / size**d, trace.where(np.abs(trace.p - p_c.value) <= reach)
        near.plot(p, line, color=colours[size])
        shown += [line, *((inside.values + side * inside.errors) / size**d for side in (-1, 1))]
    low, high = np.concatenate(shown).min(), np.concatenate(shown).max()
    near.set(xlim=p[[0, -1]], ylim=(low - 0.05 * (high - low), high + 0.05 * (high - low)))
    near.locator_params(axis="x", nbins=4)
    near.axvspan(p_c.value - p_c.error, p_c.value + p_c.error, color="0.88", zorder=-1)
    for axes in (whole, near):
        axes.axvline(p_c.value, **GUIDE)
    legend_above(figure, whole, 8)
    caption = (
        f"The scan{', divided by L^d' * bool(d)}; and on the right a close-up, with the fitted "
        "curves. The dashed line is the threshold, and the band is its error. Corrections to "
        "scaling make the curves of small sizes miss the crossing."
    )
    return Plot("crossing", caption, figure)


def _set_scaled_axis(axes: Any, search: Search, fit: Collapse) -> None:
    variable = label(search.scanned.variable)
    axes.set_xlabel(f"({variable} $-$ threshold) $L^{{{fit.best.y_t:.3g}}}$")


def _collapse(search: Search, fit: Collapse) -> Plot:
    figure, (p_c, y_t, d), colours = new_figure(COLUMN_INCHES, 3), fit.best, _colours(search)
    axes = figure.subplots()
    for size, trace in fit.model.traces.items():
        x, values, errors = (trace.p - p_c) * size**y_t, trace.values, trace.errors
        curve_of_a_size(
            axes, x, values / size**d, errors / size**d, size, colours[size], linestyle="none"
        )
    _set_scaled_axis(axes, search, fit)
    axes.set_ylabel(_scaled_name(search, d))
    legend_above(figure, axes, 4)
    caption = (
        f"The points that were fitted, scaled with p_c{', d' * bool(d)} and y_t. No correction is "
        "taken off, so small sizes may lie beside the others."
    )
    return Plot("collapse", caption, figure)


def _residuals(search: Search, fit: Collapse) -> Plot:
    figure, colours = new_figure(COLUMN_INCHES, 3), _colours(search)
    axes = figure.subplots()
    for size, trace in fit.model.traces.items():
        x = (trace.p - fit.best.p_c) * size**fit.best.y_t
        pulls = (trace.values - fit.at(size, trace.p)) / trace.errors
        curve_of_a_size(axes, x, pulls, None, size, colours[size], linestyle="none", markersize=3)
    axes.axhline(0, **GUIDE)
    reach = max(4, 1.1 * np.abs(axes.dataLim.intervaly).max())
    axes.set(ylabel="residual, in errors", ylim=(-reach, reach))
    _set_scaled_axis(axes, search, fit)
    legend_above(figure, axes, 4)
    caption = "Each point less the fitted curve of its size, which includes the corrections."
    return Plot("residuals", caption, figure)
