import ast
import dataclasses
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import inference_core as core

ROOT = Path(__file__).parents[2]
LAYERS = ["app", "inferability", "callbacks", "layouts", "inference_core"]
WEB = {"dash", "flask", "plotly"}
PROMISED = """Chain ring_network measure Measures posterior simulate Simulation variation Variation
    entropy_gradient walk Walk compare Change Quench extremal_potential Field apply_field PerturbedWell
    read_chain write_chain improve best_edits Plan Edit InputError VanishingDerivativeError"""


def imported_by(path):
    """The top-level names of every import, those inside functions too."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += ["." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[0] for name in names}


def loaded_by(script):
    script += "\nimport sys; print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-X", "utf8", "-c", script], cwd=ROOT, encoding="utf-8")
    return {name.partition(".")[0] for name in output.splitlines()[-1].split()}


def test_the_exports_are_the_promised_ones_and_all_are_documented():
    manual = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert sorted(core.__all__) == sorted(PROMISED.split())
    for name in core.__all__:
        assert getattr(core, name).__doc__ and f"`{name}" in manual, name
    assert issubclass(core.InputError, ValueError)


def test_results_cannot_be_changed():
    chain, quench = core.ring_network(5), core.Quench(10, 1, levels=4)
    field, problem = core.extremal_potential(quench, 1, "prediction"), (chain, 2, "prediction")
    path, plan = core.walk(*problem), core.best_edits(*problem, count=1, size=0.1)
    results = [chain, quench, field, path, path.at(-0.1), plan, plan.chain, plan.edits[0], plan.before]
    results += [core.apply_field(quench, field, 1), core.simulate(chain, 1), core.compare(chain, chain)]
    arrays = [core.posterior(chain, 1), core.entropy_gradient(*problem)]
    for result in results:
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, dataclasses.fields(result)[0].name, None)
        values = (getattr(result, each.name) for each in dataclasses.fields(result))
        arrays += [value for value in values if isinstance(value, np.ndarray)]
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_imports_point_one_way(layer):
    # A relative import shows as "", and would slip past the others.
    forbidden = {"", "tests", "benchmarks", *LAYERS[: LAYERS.index(layer)]}
    forbidden |= WEB if layer == "inference_core" else set()
    paths = list((ROOT / layer).rglob("*.py"))
    assert paths
    assert {str(path): wrong for path in paths if (wrong := imported_by(path) & forbidden)} == {}


def test_importing_the_core_loads_no_slow_library():
    loaded = loaded_by("import inference_core")
    assert "numpy" in loaded
    assert loaded & {*WEB, "scipy", "networkx", "openpyxl", "pydantic"} == set()


def test_the_commands_for_scripts_load_no_web_library(tmp_path):
    file = tmp_path / "chain.csv"
    file.write_text("0.9,0.1\n0.3,0.7\n")
    calls = [f"assert app.main([{name!r}, {str(file)!r}]) == 0" for name in ("measure", "walk", "improve")]
    loaded = loaded_by("\n".join(["import app", *calls]))
    assert "inference_core" in loaded
    assert loaded & WEB == set()
