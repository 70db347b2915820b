"""How a process's values give M, the chance of each end from each start, and how slopes come back.

Measures, the gradient, the walk and the searches use only `Dynamics` and `Propagator`. A new kind of
process is one module that subclasses the two, and one line in `choice`.
"""

from inference_core.dynamics.choice import dynamics_of, propagate
from inference_core.dynamics.entropies import stacked_entropies, stacked_measures
from inference_core.dynamics.interface import Dynamics, Propagator
from inference_core.dynamics.layout import Layout, Links, Square
from inference_core.dynamics.objectives import TARGETS, Objective, Target
from inference_core.dynamics.results import BestGuesses
from inference_core.dynamics.work import equivalent_steps, exact_work, link_visits, samples_needed

__all__ = [
    "TARGETS",
    "BestGuesses",
    "Dynamics",
    "Layout",
    "Links",
    "Objective",
    "Propagator",
    "Square",
    "Target",
    "dynamics_of",
    "equivalent_steps",
    "exact_work",
    "link_visits",
    "propagate",
    "samples_needed",
    "stacked_entropies",
    "stacked_measures",
]
