import dataclasses
import inspect
from pathlib import Path

import numpy as np
import pytest

import inference_core as core

ROOT = Path(__file__).parents[2]
PROMISED = """fit_memory MemoryChain forecast_cases CaseForecasts
    Chain ring_network measure Measures posterior simulate Simulation variation Variation
    entropy_gradient walk Walk compare Change Quench extremal_potential Field apply_field PerturbedWell
    read_chain write_chain improve best_edits what_if Plan Edit InputError VanishingDerivativeError
    AmbiguousInputError SampledMeasures guesses Guesses backtest Backtest expected_gain ExpectedGain
    sweep Sweep small_world_network scale_free_network
    reach Reach compare_groups GroupComparison
    Rates read_rates Schedule best_potential Finding"""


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


@pytest.mark.parametrize("name", [name for name in core.__all__ if inspect.isfunction(getattr(core, name))])
def test_every_function_documents_its_parameters_and_has_an_example(name):
    function = getattr(core, name)
    _, heading, text = inspect.getdoc(function).partition("Parameters\n---")
    assert heading and ">>>" in text
    assert [each for each in inspect.signature(function).parameters if each not in text] == []
