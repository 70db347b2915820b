"""How far ahead, or back, a guess beats the blind one."""

from collections.abc import Mapping

from inference_core.basics import Goal
from inference_core.findings import Finding
from inference_core.validation.result import Backtest


def useful_horizon(
    in_model: Mapping[float, bool], held_out: Mapping[float, Backtest], goal: Goal, unit: str = "step"
) -> Finding:
    """Both are in order of t. An estimate is judged on its held-out cases, as far as there are any."""
    beats = {t: found.beats_blind for t, found in held_out.items()} or in_model
    times = list(beats)

    def span(t: float) -> str:
        plural = "s" * (t != 1 and unit != "ms")
        return f"{t:,.12g} {unit}{plural} {'ahead' if goal == 'prediction' else 'back'}"

    def by_a_wide_margin(t: float) -> bool:
        low, high = held_out[t].lift_interval if held_out else (1, 1)
        return beats[t] and low > (high - low) / 2

    miss = next((k for k, t in enumerate(times) if not beats[t]), None)
    # Among many intervals one clears 0 by luck, so after a miss it must do so by a wide margin.
    again = ", ".join(f"{t:.12g}" for t in times[miss:] if by_a_wide_margin(t))
    if miss is None:
        how = f"as far as {'it could be checked' if held_out else 'was tried'}, {span(times[-1])}"
    elif miss:
        gap = f", but not at {times[miss]:.12g}" * (times[miss] != times[miss - 1] + 1)
        how = f"up to {span(times[miss - 1])}{f', and again at t = {again}' if again else gap}"
    elif again:
        how = f"only at t = {again}"
    else:
        text = f"The guess never beats the blind one, from {times[0]:.12g} to {span(times[-1])}."
        return Finding("horizon", text)
    return Finding("horizon", f"The guess beats the blind one {how}.")
