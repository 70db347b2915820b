"""What stands in the way of a backtest's figure."""

from collections.abc import Sequence

from inference_core.chains.chain import Chain
from inference_core.display import counted, listed, percent
from inference_core.findings import Finding
from inference_core.measures.findings import NO_LIFT
from inference_core.validation.folds import FEWEST_CASES
from inference_core.validation.result import Backtest

# Thin rows, or cases kept for finishing early, change the meaning once they are this share of the whole.
_WORTH_A_WARNING = 0.1
_NEXT_TO_NOTHING = 0.005

_COUNTS_ONLY = Finding("counts only", "From counts alone: the check takes the process to have no memory.")


def backtest_findings(found: Backtest, chain: Chain) -> tuple[Finding, ...]:
    plain = chain.substates == 1
    every = (
        _changed(found, plain),
        _memory(found, plain),
        _inertia(found) if found.beats_blind else _no_lift(found),
        _thin(found, chain.labels),
        _few_cases(found),
        _cut_short(found),
        _COUNTS_ONLY if found.method == "counts" else None,
    )
    return tuple(filter(None, every))


def _no_lift(found: Backtest) -> Finding:
    low, high = found.lift_interval
    if low + high > max((high - low) / 2, 0.04):
        lead = f"{round(100 * low)} to {round(100 * high)} points"
        text = f"The lead over the blind guess may be luck: these data put it anywhere from {lead}."
    elif (simpler := max(found.stay, found.direct or 0)) > found.hindsight + max(high - low, 0.01):
        rate = percent(simpler, found.digits)
        text = f"The chain does not beat the blind guess: a simpler rule does, with {rate}."
    else:
        return NO_LIFT
    return Finding(NO_LIFT.code, text)


def _inertia(found: Backtest) -> Finding | None:
    if found.stay < found.success - _NEXT_TO_NOTHING:
        return None
    how = "better" if found.stay > found.interval[1] else "as well"
    rate = percent(found.stay, found.digits)
    return Finding("inertia", f"Guessing that nothing changes does {how}: it gets {rate}.")


def _memory(found: Backtest, plain: bool) -> Finding | None:
    if not found.memory:
        return None
    worse, better = (plain and found.next_step) or (0, 0)
    way = "knowing the state before too, the next step is guessed"
    if found.direct is not None and found.direct - found.success > better - worse:
        worse, better = found.success, found.direct
        way = f"guessing straight from the pairs {counted(found.t, 'step')} apart gets"
    digits = int(better - worse < 0.02)
    rates = f"{percent(better, digits)}, against {percent(worse, digits)}"
    what = "memory that a chain cannot hold" if plain else "more memory than the model holds"
    return Finding("memory", f"The process has {what}: {way} {rates}.")


def _thin(found: Backtest, labels: Sequence[str]) -> Finding | None:
    if found.thin_share < _WORTH_A_WARNING:
        return None
    names = listed([labels[state] for state in found.thin])
    share = percent(found.thin_share)
    return Finding("thin", f"Too few observations: {share} of the steps are in thin rows ({names}).")


def _cut_short(found: Backtest) -> Finding | None:
    if found.finished_early < _WORTH_A_WARNING:
        return None
    return Finding(
        "cut short",
        "Many runs were cut short: the figure allows for that, if it does not depend on their state.",
    )


def _changed(found: Backtest, plain: bool) -> Finding | None:
    if not (found.changed or found.ages) or found.later is None:
        return None
    rate, whole = percent(found.later), f", against {percent(found.success)} on the whole" * plain
    if found.ages:
        how = f"a chain counted from their early steps gets {rate} on their late ones{whole}"
        return Finding("age", f"Cases move differently as they get older: {how}.")
    how = f"a chain counted from the first part gets {rate} on the last part{whole}"
    return Finding("changed", f"The process changes over time: {how}.")


def _few_cases(found: Backtest) -> Finding | None:
    if found.method == "blocks":
        text = "One case is all or most of the data: the figure is for more of it, and another may differ."
    elif found.sequence_count is not None and found.sequence_count < FEWEST_CASES:
        text = f"Few cases: each of the {found.sequence_count:.0f} was held out whole."
    else:
        return None
    return Finding("few cases", text)
