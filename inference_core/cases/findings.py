"""What stands in the way of a case's forecast, or of believing it."""

from inference_core.cases.forecaster import ends_of
from inference_core.cases.result import Trust
from inference_core.chains.chain import Chain
from inference_core.display import percent, shortened
from inference_core.findings import Finding

_LEAST_SKILL, _USEFUL_AUC, _WIDEST_GAP = 0.02, 0.6, 0.05
_LEAST_TIME_GAIN, _COVERAGE = 0.05, (0.72, 0.88)

UNKNOWN_STATE = "The model never saw this state."
DEAD_END = "The model never saw a case go on from this state."
ARRIVED = "It has been to the outcome already."
UNKNOWN_PAST = "Its path has a state or a step that the model never saw: only what followed was used."
GAP = "An observation is missing from its path: only what followed was used."
OVERDUE = "Too few like it were seen to end to tell its time left."

NO_ENDS = Finding(
    "no ends",
    "No case is known to have ended, so all are taken to go on for ever. Read the file with its ends.",
)
NO_IDS = Finding("no ids", "The cases have no ids here, so they are numbered in their order.")
NO_CLOCK = Finding(
    "no clock", "These cases' times do not tell how long they have waited, so the time left may be wrong."
)
NO_CASES = Finding(
    "unchecked", "The model's own cases are not here, so nothing could be held out to test it."
)
_FEW_CASES = Finding(
    "unchecked", "Too few cases were seen to end with this outcome and without it to test these chances."
)
_FEW_TIMES = Finding("unchecked time", "Too few cases were seen to end to test the time left.")


def of_chances(trust: Trust, has_memory: bool) -> Finding | None:
    if trust.skill is None or trust.calibration is None or trust.auc is None:
        return _FEW_CASES
    advice = "" if has_memory else " A model with memory may do better."
    if trust.skill < _LEAST_SKILL:
        ranks = " Trust only the order of the cases." * (trust.auc > _USEFUL_AUC)
        text = "These chances add little: in tests, the same chance for all did about as well, or better."
        return Finding("no lift", text + ranks + advice)
    if trust.calibration > _WIDEST_GAP:
        gap = f"{100 * trust.calibration:.0f} points"
        return Finding("miscalibrated", f"On held-out cases, the chances were off by {gap}.{advice}")
    return None


def of_times(trust: Trust) -> list[Finding]:
    if trust.time_coverage is None or trust.time_error is None or trust.constant_time_error is None:
        return [_FEW_TIMES]
    found = []
    if not _COVERAGE[0] <= trust.time_coverage <= _COVERAGE[1]:
        held = percent(trust.time_coverage)
        found.append(Finding("coverage", f"The range of the time left held in {held} of tests, not in 80%."))
    if trust.time_error > (1 - _LEAST_TIME_GAIN) * trust.constant_time_error:
        text = "These times add little: in tests, giving every case the same time came about as close."
        found.append(Finding("no time lift", text))
    return found


def path_findings(model: Chain, path: list[int]) -> list[Finding]:
    """For a path that was typed or clicked together: its last step that the model rules out, or its end."""
    links, ends, names = model.sparse, ends_of(model), [f"“{shortened(model.labels[k])}”" for k in path]
    for k in reversed(range(1, len(path))):
        if not links[path[k - 1], path[k]]:
            why = f"No observed case went from {names[k - 1]} to {names[k]}"
            why = f"Cases end in {names[k - 1]}, and none goes on" if ends[path[k - 1]] else why
            return [Finding("unseen step", f"{why}: the forecast uses only the path after that.")]
    return (
        [Finding("ended", f"This case is over: cases end in {names[-1]}.")] if path and ends[path[-1]] else []
    )
