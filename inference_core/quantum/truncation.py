"""How much of a thermal distribution lies above the kept levels."""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array
from inference_core.quantum.levels import all_energies
from inference_core.quantum.own_wells import WellChoice, well_of
from inference_core.quantum.quench import Quench, checked_quench, log_boltzmann

# The paper's allowance.
ACCEPTED_SHARE = 0.05
# Hotter than this, every well's share is 1 to nine digits, and its tail would overflow.
_HOTTEST = 1e30


@dataclass(frozen=True)
class Truncation:
    """The shares of the two thermal distributions, with no field, that the kept levels miss.

    Attributes
    ----------
    enough_levels : int or None
        The fewest levels that bring both shares under 5%. None if no number allowed does.
    note : str
        Empty while the kept levels are enough; otherwise the shortfall and its remedy, in words.
    """

    initial_share: float
    final_share: float
    enough_levels: int | None
    note: str


def truncation(quench: Quench) -> Truncation:
    """What keeping only `quench.levels` levels leaves out.

    A well with a rim has no thermal distribution over its free states, so its shares are of the bound
    levels. No number of them is enough once the Boltzmann factor of the rim is over 5%.
    """
    well = well_of(checked_quench(quench).well)
    temperatures = (quench.initial_temperature, quench.final_temperature)
    missed = np.array([_missed_shares(quench.well, temperature) for temperature in temperatures])
    initial, final = missed[:, quench.levels].tolist()
    suffices = missed.max(axis=0) < ACCEPTED_SHARE
    escapes = well.rim - float(quench.energies[0]) < -float(np.log(ACCEPTED_SHARE)) * max(temperatures)
    escapes &= well.bound_levels is not None
    enough = max(2, int(suffices.argmax())) if suffices.any() and not escapes else None

    shortfalls = [
        f"{share:.1%} of the {name} thermal distribution"
        for name, share in (("initial", initial), ("final", final))
        if share >= ACCEPTED_SHARE
    ]
    sentences = [f"The {quench.levels} levels kept miss {' and '.join(shortfalls)}."] if shortfalls else []
    if escapes:
        sentences.append(
            f"At this temperature the particle would often leave the {well.title}, "
            f"so even the {well.max_levels} levels that it binds are not enough."
        )
    elif enough is None:
        at_most = quench.levels == well.max_levels
        even = f"Even {well.max_levels} levels, the most allowed, would miss over 5%."
        sentences.append("No more are allowed; lower the temperature." if at_most else even)
    elif shortfalls:
        sentences.append(f"{enough} levels would miss under 5%.")
    return Truncation(initial, final, enough, " ".join(sentences))


def _missed_shares(name: WellChoice, temperature: float) -> Array:
    """The share missed by keeping 0, 1, ... levels, up to the most allowed."""
    from scipy.special import roots_laguerre

    well, temperature = well_of(name), min(temperature, _HOTTEST)
    energies = all_energies(name)
    # Half a level above the last one, from the parabola through the last three.
    edge = float(energies[-3:] @ (3, -10, 15)) / 8
    weights = np.exp(log_boltzmann(np.append(energies, edge) - energies[0], temperature))
    if well.bound_levels is None:
        # The levels past the edge count as ∫ exp(−(E − edge)/T) dN, with the semiclassical N(E).
        rises, shares = roots_laguerre(32)
        counts = [well.count_below(edge + temperature * rise) for rise in rises]
        weights[-1] *= max(shares @ np.subtract(counts, well.count_below(edge)), 0)
    else:
        weights[-1] = 0
    above = np.cumsum(weights[::-1])[::-1]
    return above / above[0]
