"""A guess at how much work a response takes, made without solving anything."""

from inference_core.checks import whole_number
from inference_core.numerics.power import product_count
from inference_core.quantum.own_wells import well_of
from inference_core.quantum.quench import Quench, checked_quench, checked_steps
from inference_core.quantum.search import search_grid, search_stages
from inference_core.quantum.spectrum import MAX_STRENGTHS, trial_grid

# Choosing the grid and finding the field cost about as much as this many more strengths.
_SET_UP = 8


def response_operations(quench: Quench, t: int, strengths: int = 41) -> float:
    """For `extremal_potential` and a `response_curve` out to |λ| = 2, to a factor of 3."""
    quench, t = checked_quench(quench), checked_steps(t)
    strengths = whole_number(strengths, "strengths", 1, MAX_STRENGTHS)
    well = well_of(quench.well)
    # A start that fills the top levels puts their fine ripples into the field.
    hot = quench.initial_temperature > well.rough_energy(quench.levels - 1) / 4
    rows = trial_grid(quench.well, quench.levels, lift=2, refinements=2 if hot else 1).rows
    spectrum = (2 if well.symmetric else 1) * (750 * rows**2 + 1.25 * rows**3)
    products = product_count(t)
    return (strengths + _SET_UP) * (5e6 + spectrum + 1.5 * products * quench.levels**3)


def search_operations(quench: Quench, t: int, strength: float) -> float:
    """For `best_potential`, to a factor of 3."""
    grid = search_grid(checked_quench(quench), strength)
    evaluations = sum(starts * steps for _, starts, steps in search_stages(grid))
    each = (
        1e7 + 1_500 * grid.size**2 + 3 * grid.size**3 + 5 * product_count(checked_steps(t)) * quench.levels**3
    )
    return evaluations * each + 4 * response_operations(quench, t, 1)
