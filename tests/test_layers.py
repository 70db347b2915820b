import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["app", "inferability", "callbacks", "layouts", "inference_core"]
WEB = {"dash", "flask", "plotly"}
#: All that the upper layers may import from, besides the core's public names.
CORE_PACKAGES = [path.parent.name for path in (ROOT / "inference_core").glob("*/__init__.py")]
CORE_MODULES = ["basics", "checks", "display", "work_limits"]


def imports_of(layer):
    """The file, module and name of every import, those inside functions too."""
    paths = list((ROOT / layer).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name, None) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = "." * node.level + (node.module or "")
                yield from ((path.name, module, alias.name) for alias in node.names)


def loaded_by(script):
    script += "\nimport sys; print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-X", "utf8", "-c", script], cwd=ROOT, encoding="utf-8")
    return {name.partition(".")[0] for name in output.splitlines()[-1].split()}


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_imports_point_one_way(layer):
    # A relative import shows as "", and would slip past the others.
    forbidden = {"", "tests", "benchmarks", "tools", *LAYERS[: LAYERS.index(layer)]}
    forbidden |= WEB if layer == "inference_core" else set()
    assert [each for each in imports_of(layer) if each[1].partition(".")[0] in forbidden] == []


@pytest.mark.parametrize("layer", LAYERS[1:-1])
def test_the_upper_layers_use_only_what_the_core_lists(layer):
    def is_allowed(module, name):
        inner = module.removeprefix("inference_core").removeprefix(".")
        return (inner or name) in CORE_MODULES or (
            inner in ["", *CORE_PACKAGES] and name in getattr(import_module(module), "__all__", ())
        )

    from_core = [each for each in imports_of(layer) if each[1].startswith("inference_core")]
    assert [each for each in from_core if not is_allowed(*each[1:])] == []


def module_graph():
    """What each module of the source imports from the source, for types and inside functions too."""
    paths = [path for layer in LAYERS[1:] for path in (ROOT / layer).rglob("*.py")]
    names = {".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p for p in paths}
    graph = {name: set() for name in names}
    for name, path in names.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[name] |= {each if each in names else node.module for each in inner} & names.keys()
    return graph


def test_no_imports_go_in_a_circle():
    graph = module_graph()
    assert "inference_core.basics" in graph["inference_core.chains.chain"]
    TopologicalSorter(graph).prepare()


def test_no_folders_import_each_other_in_a_circle():
    """At every depth. A module that lies beside folders counts as one of them."""
    siblings = defaultdict(set)
    for name, uses in module_graph().items():
        for used in uses:
            ours, theirs = name.split("."), used.split(".")
            if depth := next((k for k, (a, b) in enumerate(zip(ours, theirs, strict=False), 1) if a != b), 0):
                siblings[".".join(ours[:depth])].add(".".join(theirs[:depth]))
    assert "inference_core.chains" in siblings["inference_core.measures"]
    assert "inference_core.files.proposal" in siblings["inference_core.files.counting"]
    TopologicalSorter(siblings).prepare()


def test_a_page_imports_no_other_page_and_what_they_share_imports_none():
    def folder(module):
        parts = module.split(".")
        return parts[2] if parts[:2] == ["callbacks", "tasks"] and len(parts) > 2 else None

    pages = {"analyse", "improve", "learn", "network", "quantum"}
    pairs = {(folder(name), folder(used)) for name, uses in module_graph().items() for used in uses}
    assert {(page, "shared") for page in pages} <= pairs
    assert {(user, used) for user, used in pairs if user and used in pages and used != user} == set()


def test_importing_the_core_loads_no_slow_library():
    loaded = loaded_by("import inference_core")
    assert "numpy" in loaded
    assert loaded & {*WEB, "scipy", "networkx", "openpyxl", "pydantic", "pandas", "pyarrow", "numba"} == set()


def test_the_commands_for_scripts_load_no_web_library(tmp_path):
    file = tmp_path / "chain.csv"
    file.write_text("0.9,0.1\n0.3,0.7\n")
    calls = [
        f"assert app.main([{name!r}, {str(file)!r}]) == 0"
        for name in ("measure", "guesses", "walk", "improve")
    ]
    loaded = loaded_by("\n".join(["import app", *calls]))
    assert "inference_core" in loaded
    assert loaded & {*WEB, "pandas", "numba"} == set()
