"""The numerical core of Inferability Lab. The names listed here are its public interface."""

from inference_core.basics import InputError
from inference_core.chains.chain import Chain
from inference_core.chains.change import Change, compare
from inference_core.chains.measures import Measures, measure, posterior
from inference_core.chains.networks import ring_network
from inference_core.chains.simulation import Simulation, simulate
from inference_core.chains.variation import Variation, variation
from inference_core.optimisation.gradient import entropy_gradient
from inference_core.optimisation.walk import Walk, walk

__all__ = [
    "Chain",
    "Change",
    "InputError",
    "Measures",
    "Simulation",
    "Variation",
    "Walk",
    "compare",
    "entropy_gradient",
    "measure",
    "posterior",
    "ring_network",
    "simulate",
    "variation",
    "walk",
]
