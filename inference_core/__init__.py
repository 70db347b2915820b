"""The numerical core of Inferability Lab. The names listed here are its public interface."""

from inference_core.basics import InputError
from inference_core.cases.forecasting import forecast_cases
from inference_core.cases.result import CaseForecasts
from inference_core.chains.chain import Chain
from inference_core.chains.change import Change, compare
from inference_core.chains.memory import MemoryChain
from inference_core.chains.rates import Rates
from inference_core.chains.schedule import Schedule
from inference_core.dynamics.results import SampledMeasures
from inference_core.examples.graph_models import scale_free_network, small_world_network
from inference_core.examples.networks import ring_network
from inference_core.files.errors import AmbiguousInputError
from inference_core.files.reading import read_chain, read_rates
from inference_core.files.writing import write_chain
from inference_core.findings import Finding
from inference_core.gradient_walk.gradient import entropy_gradient
from inference_core.gradient_walk.walk import Walk, walk
from inference_core.groups.comparing import compare_groups
from inference_core.groups.result import GroupComparison
from inference_core.measures.guessing import Guesses, guesses
from inference_core.measures.measuring import Measures, measure, posterior
from inference_core.measures.simulation import Simulation, simulate
from inference_core.measures.variation import Variation, variation
from inference_core.memory.fitting import fit_memory
from inference_core.outcomes.reaching import reach
from inference_core.outcomes.result import Reach
from inference_core.plans.afterwards.expected import ExpectedGain, expected_gain
from inference_core.plans.budget.search import improve
from inference_core.plans.edits.given import what_if
from inference_core.plans.edits.search import best_edits
from inference_core.plans.result.edit import Edit
from inference_core.plans.result.plan import Plan
from inference_core.quantum.field import Field, VanishingDerivativeError, extremal_potential
from inference_core.quantum.quench import Quench
from inference_core.quantum.response import PerturbedWell, apply_field
from inference_core.quantum.search import best_potential
from inference_core.sweeps.result import Sweep
from inference_core.sweeps.sweeping import sweep
from inference_core.validation.backtesting import backtest
from inference_core.validation.result import Backtest

__all__ = [
    "AmbiguousInputError",
    "Backtest",
    "CaseForecasts",
    "Chain",
    "Change",
    "Edit",
    "ExpectedGain",
    "Field",
    "Finding",
    "GroupComparison",
    "Guesses",
    "InputError",
    "Measures",
    "MemoryChain",
    "PerturbedWell",
    "Plan",
    "Quench",
    "Rates",
    "Reach",
    "SampledMeasures",
    "Schedule",
    "Simulation",
    "Sweep",
    "VanishingDerivativeError",
    "Variation",
    "Walk",
    "apply_field",
    "backtest",
    "best_edits",
    "best_potential",
    "compare",
    "compare_groups",
    "entropy_gradient",
    "expected_gain",
    "extremal_potential",
    "fit_memory",
    "forecast_cases",
    "guesses",
    "improve",
    "measure",
    "posterior",
    "reach",
    "read_chain",
    "read_rates",
    "ring_network",
    "scale_free_network",
    "simulate",
    "small_world_network",
    "sweep",
    "variation",
    "walk",
    "what_if",
    "write_chain",
]
