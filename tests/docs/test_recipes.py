"""The recipes of docs/architecture.md, followed in a copy of the source."""

import re
import shutil
import sys
import textwrap

import pytest
from helpers import ROOT, environment, execute, write_config


def append(path, text):
    path.write_text(path.read_text() + text)


def test_a_lattice_and_an_observable_are_added_as_the_manual_says(tmp_path):
    page = (ROOT / "docs" / "architecture.md").read_text()
    lattice, observable = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    entry, kernel = observable.split("\n\n", 1)
    for folder in ("campaign", "analysis", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    catalogue = tmp_path / "campaign" / "catalogue"
    imports = "from campaign.catalogue.cells import cell_of\n"
    append(catalogue / "lattices.py", f"{imports}LATTICES['bricks'] = {lattice}")
    append(catalogue / "observables.py", f"OBSERVABLES['rho_0'] = {entry}\n")
    gauges = tmp_path / "campaign" / "geometry" / "measurement.py"
    append(gauges, f"{textwrap.dedent(kernel)}KERNELS.append(FirstBonds)\n")

    sizes = dict.fromkeys((16, 24, 32, 48, 64), 500)
    write_config(tmp_path / "c.yaml", sizes, "bricks-bond", observables="[directions]")
    here = {"cwd": tmp_path, "env": environment(XDG_CACHE_HOME=str(tmp_path), PYTHONPATH="")}
    command = [sys.executable, "-P", "percgeom/__main__.py"]
    execute([*command, "run", "c.yaml"], **here)
    execute([*command, "tables", "c.yaml"], **here)
    listed = (tmp_path / "results" / "c" / "estimates.csv").read_text()
    assert float(re.search("rho_0,rho0,(.*?),", listed)[1]) == pytest.approx(0.6527 / 2, abs=3e-3)
    assert "bricks-bond,0.6527036446661393,1.0,C_bf,d," in listed
    assert r"\rho_{0}" in (tmp_path / "results" / "c" / "tables" / "means.tex").read_text()

    # A float would be cut to an integer without a word.
    gauges.write_text(gauges.read_text().replace(".sum(axis=1)}", ".mean(axis=1)}"))
    refused = execute([*command, "run", "c.yaml", "--output", "floats.h5"], expect=2, **here)
    assert "the kernel of rho_0 returns float64" in refused.stderr
