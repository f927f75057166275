import re
import sys

import numpy as np
import pytest
from helpers import PERCGEOM, ROOT, execute, percgeom, write_config

from campaign.catalogue.models import MODELS
from campaign.catalogue.observables import OBSERVABLES, group_names
from campaign.geometry.gauges import Gauge


def test_thresholds():
    assert all(0 < model.critical_p(1) < 1 and model.threshold.source for model in MODELS.values())
    assert MODELS["triangular-bond"].critical_p(1) == pytest.approx(
        2 * np.sin(np.pi / 18), abs=1e-16
    )
    assert MODELS["random-cluster"].critical_p(4) == 2 / 3


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_some_kernel_counts_every_column(model):
    names = [column.name for column in model.columns(8, group_names())]
    instruments = Gauge(model.lattice, names).instruments
    assert sorted(name for one in instruments for name in one.wanted) == sorted(names)


def test_the_manual_defines_every_observable():
    page = (ROOT / "docs" / "observables.md").read_text()
    assert [
        n for n, one in OBSERVABLES.items() if f"`{n}`" not in page and not one.least_size
    ] == []


def test_no_code_outside_the_catalogue_tests_a_models_name():
    quoted = "|".join(MODELS)
    test = re.compile(rf"""(==|!=| in) \(?"({quoted})"|model(\.name)?\.(starts|ends)with""")
    sources = [*ROOT.glob("campaign/**/*.py"), *ROOT.glob("analysis/**/*.py")]
    assert [path for path in sources if test.search(path.read_text())] == []


def test_the_command_lists_every_model():
    printed = percgeom("models").stdout
    assert [line.split()[0] for line in printed.splitlines()[1 : len(MODELS) + 1]] == list(MODELS)
    assert re.search(r"fcc-bond +3 +1 +12 +3 to 1290 +no +0.12016377\(15\) +Xu", printed)


def test_light_commands_load_no_numba(pilot, tmp_path):
    config = write_config(
        tmp_path / "c.yaml", {8: 1}, "random-cluster", q=2, observables="wrapping"
    )
    for arguments in (["--help"], ["check", config], ["status", pilot]):
        imported = execute([sys.executable, "-Ximporttime", *PERCGEOM[1:], *arguments]).stderr
        assert "catalogue.models" in imported and "numba" not in imported
