"""Open boxes, and what spans them."""

import itertools

import numpy as np
import pytest
import reference
from helpers import campaign_with, percgeom, results_of, simulate

import analysis
import campaign
from percgeom.analysis.known.exact import crossing_probability
from percgeom.campaign.catalogue.cells import bravais
from percgeom.campaign.catalogue.lattices import LATTICES
from percgeom.campaign.catalogue.models import model_named
from percgeom.campaign.catalogue.own_cells import as_mapping
from percgeom.campaign.configurations.samples import configurations_in
from percgeom.campaign.models.percolation import IndependentDraws
from percgeom.campaign.models.streams import open_stream
from percgeom.campaign.reading.config import read_campaign
from percgeom.campaign.storage.files import write_checkpoint

CELLS = {name: LATTICES[name].cell for name in ("square", "kagome", "cubic", "diamond", "fcc")}
CELLS["knight"] = bravais((1, 2), (2, -1), (0, 1))


def places(mask):
    return {(*x, site) for site, *x in np.argwhere(mask).tolist()}


@pytest.mark.parametrize("name", CELLS)
def test_counts_and_masks_against_networkx(name):
    cell, rng, spans = CELLS[name], np.random.default_rng(1), 0
    for _ in range(60):
        periodic = rng.permutation([False, *(rng.random(cell.dimension - 1) < 0.3)])
        least = np.where(periodic, 2 * np.array(cell.reach) + 1, 1)
        shape = tuple(rng.integers(least, least + (9 if cell.dimension == 2 else 4)).tolist())
        kind, p = rng.integers(3), min(0.9, rng.uniform(1.2, 3) / (max(cell.degrees) - 1))
        bonds = rng.random((len(cell.bonds), *shape)) < p if kind != 1 else None
        sites = rng.random((cell.sites, *shape)) < (0, 0.6, 0.9)[kind] if kind else None
        arguments = bonds, as_mapping(cell), sites, ["spanning"], periodic
        graph = reference.box_graph(cell, bonds, sites, periodic)
        *of_sites, red_bonds, spans_all, length = reference.spanning(
            graph, shape, np.flatnonzero(~periodic)
        )
        spanning, backbone, red_sites = map(len, of_sites)
        red = red_sites if bonds is None else len(red_bonds)
        expected = spanning > 0, spans_all, spanning, backbone, red, length
        assert tuple(campaign.measure(*arguments).values())[-6:] == expected

        labels = campaign.label(*arguments)
        masks = labels.spanning, labels.backbone, labels.red_sites
        assert [places(mask.reshape(-1, *shape)) for mask in masks] == of_sites
        assert set(map(tuple, np.argwhere(labels.red_bonds).tolist())) == red_bonds
        spans += spanning > 0
    assert 15 < spans < 58


def test_rows_that_are_longer_than_a_word():
    rng = np.random.default_rng(2)
    for shape in ((5, 64), (4, 131), (70, 3)):
        bonds = rng.random((2, *shape)) < 0.7
        graph = reference.box_graph(CELLS["square"], bonds, None, [False] * 2)
        found = campaign.measure(bonds, observables="spanning", periodic=False)
        assert found["M_bb"] == len(reference.spanning(graph, shape, [0, 1])[1])


@pytest.mark.parametrize(
    ("model", "boundary", "shape"),
    [
        ("square-bond", "open", [2, 1]),
        ("square-site", ["periodic", "open"], [1, 23]),
        ("triangular-site", "open", [1, 1]),
        ("kagome-bond", ["open", "periodic"], [1, 2]),
        ("cubic-site", ["periodic", "open", "open"], [1, 2, 1]),
        ("diamond-site", "open", [2, 1, 1]),
        ("fcc-bond", ["open", "periodic", "periodic"], [1, 1, 2]),
    ],
)
def test_a_campaign_sums_what_measure_finds_in_the_samples_of_a_torus(model, boundary, shape):
    groups = ["clusters", "paths", "spanning"]
    plan = campaign_with([3], 12, model=model, boundary=boundary, shape=shape, observables=groups)
    [point], [result] = plan.samples, results_of(plan)
    periodic = [word == "periodic" for word in np.broadcast_to(boundary, len(shape))]
    batch, found = IndependentDraws(point).draw(open_stream(7, point, 0), 12), []
    for given in configurations_in(batch):
        assert given.shape == tuple(3 * side for side in shape)
        bonds = given.bonds if given.sites is None else None
        found.append(campaign.measure(bonds, given.lattice.name, given.sites, groups, periodic))
    for name in result.mean.keys() & found[0].keys():
        assert result.mean[name] == pytest.approx(np.mean([one[name] for one in found])), name
    assert {"rho_b", "chi", "N_red", "l_max"} <= result.mean.keys() & found[0].keys()


def test_cardys_formula():
    published = [0.5, 0.296494998, 0.175646894, 0.061638097, 1 - 0.175646894]
    assert list(map(crossing_probability, (1, 1.5, 2, 3, 0.5))) == pytest.approx(
        published, abs=1e-9
    )


def fitted(path, sizes, **keys):
    write_checkpoint(path, simulate(campaign_with(sizes, observables=["spanning"], **keys)))
    return analysis.fit(path)


@pytest.mark.slow
def test_crossing_probabilities_and_exponents(tmp_path):
    sizes = {size: 6e6 // size**2 + 3000 for size in (8, 12, 16, 24, 32, 48, 64)}
    square = fitted(tmp_path / "a.h5", sizes, model="square-bond", boundary="open")
    oblong = fitted(tmp_path / "b.h5", sizes, model="square-site", boundary="open", shape=[2, 1])
    for fits, name, parameter, exact, most in (
        (square, "S_x", "rho0", 0.5, 0.015),
        (square, "S_all", "rho0", 0.322120455, 0.015),
        (oblong, "S_x", "rho0", 0.175646894, 0.015),
        (square, "M_bb", "d", 1.6433, 0.05),
        (square, "l_span", "d", 1.13077, 0.05),
        (oblong, "N_red", "d", 0.75, 0.15),
        (square, "rho_n", "rho0", 0.25, 0.002),
    ):
        found = fits.estimate(name, parameter)
        assert abs(found.value - exact) < 3 * found.error < 3 * most, name
    rows = square.rows()
    assert not [row for row in rows if row["parameter"] == "y1" and "rho" in row["observable"]]
    assert all("the wide range" in row["method"] for row in rows if row["parameter"] == "d")


def test_what_holds_only_on_a_torus_is_left_out():
    groups = ["wrapping", "clusters"]
    for keys, controls, columns in (
        ({"shape": [2, 1]}, 5, {"wrap_rank", "R_x", "R_all", "rho_pb"}),
        ({"boundary": ["open", "periodic"]}, 1, {"R_x"}),
    ):
        plan = campaign_with([6], 40_000, model="square-bond", observables=groups, **keys)
        [point], [result] = plan.samples, results_of(plan)
        assert result.mean.keys() & {"wrap_rank", "R_x", "R_all", "rho_pb"} == columns
        assert len(point.controls(groups)) == controls
        for control in point.controls(groups):
            weights = np.array([control.weights.get(name, 0) for name in result.mean])
            gap = weights @ list(result.mean.values()) - control.mean
            assert abs(gap) < 3.5 * (weights @ result.covariance @ weights) ** 0.5, control.name


def test_a_name_says_what_a_box_is():
    for boundary, shape in itertools.product(
        ("open", "periodic", ["periodic", "open", "open"]), ([1, 1, 1], [3, 12, 1])
    ):
        model = campaign_with([4], 1, model="cubic-site", boundary=boundary, shape=shape).model
        assert model_named(model.name).geometry == model.geometry
    assert model.name == "cubic-site-periodic-open-open-3x12x1"
    assert not model_named("cubic-site-open-periodic").geometry.is_known


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"boundary": "opne"}, "did you mean 'open'"),
        ({"boundary": ["open"]}, "one for each of 2 axes"),
        ({"shape": [2]}, r"as in \[2, 1\]"),
        ({"shape": [1.5, 1]}, "write 3 and 2"),
        ({"shape": [1024, 1], "sizes": [64]}, "must be from 3 to 32"),
        ({"observables": "spanning"}, "needs a box with an open axis"),
        ({"boundary": "open", "observables": "wrapping"}, "with a periodic axis"),
        ({"model": "complete-bond", "boundary": "open"}, "has no axes"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(campaign.InputError, match=message):
        campaign_with(**{"sizes": [8], "samples": 1, "model": "square-bond"} | keys)


def test_spanning_needs_an_open_axis():
    with pytest.raises(campaign.InputError, match="periodic=False"):
        campaign.label(sites=np.ones((4, 4)), observables=["spanning"])
    assert campaign.label(sites=np.ones((4, 4)), periodic=False).backbone is None


@pytest.mark.slow
def test_a_threshold_from_spanning_and_the_campaign_after_it(tmp_path):
    keys = {
        "model": "triangular-site",
        "boundary": "open",
        "shape": [1, 2],
        "observables": "spanning",
    }
    plan = campaign_with([8, 16, 32, 64], 3000, p={"from": 0.45, "to": 0.55, "step": 0.02}, **keys)
    write_checkpoint(tmp_path / "scan.h5", simulate(plan))
    assert "the threshold from S_x" in percgeom("threshold", tmp_path / "scan.h5").stdout
    p_c = analysis.threshold(tmp_path / "scan.h5").estimate("p_c")
    assert abs(p_c.value - 0.5) < 3 * p_c.error < 0.03
    following = read_campaign(tmp_path / "scan-threshold" / "next.yaml")
    assert following.model.geometry == plan.model.geometry and following.groups == plan.groups
