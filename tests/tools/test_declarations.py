from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
import pytest
from numpy.typing import NDArray

from tests.callbacks.tasks.typed import mismatches
from tools.declarations import Declarations, declarations
from tools.lint_scripts import ROOT, own_type_errors


class Point(TypedDict):
    place: tuple[int, float]


class Drawing(TypedDict):
    kind: Literal["ring", "map"]
    points: list[Point | None]
    weights: NDArray[np.float32]
    order: NotRequired[NDArray[np.intp]]


def test_a_typed_dict_becomes_what_the_browser_decodes():
    types = Declarations()
    assert types.of(Drawing) == "Drawing"
    assert " ".join("".join(types.interfaces).split()) == (
        'interface Point { "place": [number, number]; } interface Drawing { "kind": "ring" | "map"; '
        '"points": Array<Point | null>; "weights": Float32Array; "order"?: Int32Array; }'
    )


def test_every_task_has_a_type_and_any_is_not_one():
    assert "Answers" in declarations()
    with pytest.raises(TypeError, match="no counterpart"):
        Declarations().of(dict[str, Any])


def test_an_answer_that_strays_from_its_type_is_caught():
    answer = {"kind": "ring", "points": [None, {"place": (1, 0.5)}], "weights": np.ones(2, np.float32)}
    assert mismatches(answer, Drawing) == []
    for stray in ({"kind": "web"}, {"weights": np.ones(2)}, {"points": [{}]}, {"extra": 1}):
        assert len(mismatches(answer | stray, Drawing)) == 1, stray


def test_only_unchecked_scripts_are_spared_the_type_check():
    new, old = "layouts/new.js(1,2): error TS1: wrong\n  because", "layouts/old.js(3,4): error TS2: wrong"
    general = "error TS3: no such file"
    assert own_type_errors("\n".join([new, old, general]), ["layouts/new.js"]) == [new, general]
    listed = (ROOT / "tools" / "unchecked-scripts.txt").read_text("utf-8").splitlines()[1:]
    assert [name for name in listed if not (ROOT / name).exists()] == []
