"""Figures against p: a scan's observables, and the crossing and the collapse at a threshold."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.means.data import Dataset
from analysis.render.style import (
    COLUMN_INCHES,
    GUIDE,
    Plot,
    label,
    new_figure,
    panels,
    points,
    shades,
    size_axis,
)
from analysis.studies.thresholds import Search
from campaign.catalogue.observables import OBSERVABLES, Per, Trend

_MOST_IN_A_LEGEND = 8
_WIDTHS_SHOWN = 2.5


def _curve(axes: Any, x: Any, y: Any, errors: Any, size: int, colour: Any, **style: Any) -> None:
    style = {"marker": "o", "markersize": 2, "elinewidth": 0.6} | style
    axes.errorbar(x, y, errors, color=colour, label=f"$L = {size}$", **style)


def _legend(figure: Any, axes: Any, columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    step = -(-len(handles) // _MOST_IN_A_LEGEND) or 1
    figure.legend(
        handles[::step], labels[::step], loc="outside upper center", ncols=columns, columnspacing=1
    )


def _page_of(name: str) -> str | None:
    one = OBSERVABLES.get(name)
    if one is None or one.group:
        return None if one and one.trend is None else "further"
    if one.trend is None or (one.trend is Trend.POWER and one.formula):
        return None
    return "lengths" if one.per in (Per.SAMPLE, Per.LOOP_UNIT) and not one.formula else "densities"


def against_p(datasets: Sequence[Dataset]) -> dict[str, Plot | None]:
    """The datasets are those of one scan, by rising p."""
    names = list(dict.fromkeys(name for dataset in datasets for name in dataset.means))
    sizes = sorted(
        {size for dataset in datasets for means in dataset.means.values() for size in means}
    )
    entry, plots = datasets[0].system.entry, {}
    for page in ("densities", "lengths", "further"):
        shown, plot = [name for name in names if _page_of(name) == page], None
        if shown:
            figure, all_axes = panels(len(shown), height=1.9)
            for axes, name in zip(all_axes, shown, strict=True):
                for size, colour in zip(sizes, shades(len(sizes)), strict=True):
                    rows = [
                        (d.system.p, *d.means[name][size][:2])
                        for d in datasets
                        if size in d.means.get(name, {})
                    ]
                    x, y, errors = np.array(rows, float).reshape(-1, 3).T
                    _curve(axes, x, y, errors, size, colour)
                critical = entry.critical_p(datasets[0].system.q) if entry else np.nan
                if (datasets[0].system.p or 0) <= critical <= (datasets[-1].system.p or 0):
                    axes.axvline(critical, **GUIDE)
                grows = (
                    name in OBSERVABLES
                    and OBSERVABLES[name].trend is Trend.POWER
                    and axes.dataLim.y1 > 0
                )
                axes.set(xlabel="$p$", ylabel=label(name), yscale="log" if grows else "linear")
            _legend(figure, all_axes[0], 3 * min(3, len(shown)))
            caption = "A curve for each L. A dashed line is the known threshold."
            plot = Plot(f"scan-{page}", caption, figure)
        plots[f"scan-{page}"] = plot
    return plots


def threshold_figures(search: Search) -> dict[str, Plot | None]:
    return {
        "crossing": _crossing(search),
        "collapse": _collapse(search),
        "residuals": _residuals(search),
    }


def _rescaled(search: Search) -> tuple[float, str]:
    """The power of L that the observable is divided by, and the label of what is left."""
    power = search.best.estimates["d"].value if search.best and search.best.scaling.is_power else 0
    return power, f"$L^{{{-power:.4g}}}$ " * bool(power) + label(search.observable)


def _crossing(search: Search) -> Plot:
    figure, traces = (
        new_figure(COLUMN_INCHES, 3),
        search.scanned.traces(search.observable, usable=False),
    )
    axes, (power, name) = figure.subplots(), _rescaled(search)
    for (size, trace), colour in zip(traces.items(), shades(len(traces)), strict=True):
        _curve(axes, trace.p, trace.values / size**power, trace.errors / size**power, size, colour)
    if search.best:
        axes.axvline(search.best.estimates["p_c"].value, **GUIDE)
    axes.set(xlabel=label(search.scanned.variable), ylabel=name)
    _legend(figure, axes, 4)
    return Plot(
        "crossing", "The curves of all sizes cross at the threshold, the dashed line.", figure
    )


def _collapse(search: Search) -> Plot | None:
    if search.best is None or search.best.slopes.fit is None:
        return None
    figure, traces = new_figure(COLUMN_INCHES, 3), search.scanned.traces(search.observable)
    axes, (power, name) = figure.subplots(), _rescaled(search)
    threshold, exponent = (search.best.estimates[key].value for key in ("p_c", "y_t"))
    reach = (
        _WIDTHS_SHOWN
        * 0.4
        * search.best.scaling.spread
        / abs(search.best.slopes.estimates["a0"].value)
    )
    for (size, trace), colour in zip(traces.items(), shades(len(traces)), strict=True):
        x = (trace.p - threshold) * size**exponent
        near = trace.where(np.abs(x) <= reach)
        _curve(
            axes,
            x[np.abs(x) <= reach],
            near.values / size**power,
            near.errors / size**power,
            size,
            colour,
            linestyle="none",
        )
    axes.set(
        xlabel=f"({label(search.scanned.variable)} $-$ threshold) $L^{{{exponent:.3g}}}$",
        ylabel=name,
    )
    _legend(figure, axes, 4)
    return Plot(
        "collapse",
        "The same points, scaled with the fitted p_c and y_t. No correction is taken off.",
        figure,
    )


def _residuals(search: Search) -> Plot | None:
    if search.best is None:
        return None
    figure, all_axes = panels(2, COLUMN_INCHES, 2)
    for axes, found, name in zip(
        all_axes, (search.best.values, search.best.slopes), ("value", "slope"), strict=True
    ):
        assert found.fit is not None
        curve = found.fit.curve
        axes.errorbar(
            curve.sizes, (curve.values - found.fit.at(curve.sizes)) / curve.errors, 1, **points()
        )
        axes.axhline(0, **GUIDE)
        axes.set(ylabel=f"{name}: residual", ylim=(-5, 5))
        size_axis(axes)
    return Plot(
        "residuals", "The value and the slope at the threshold, less their fits, in errors.", figure
    )
