"""When a guess counts as better than the blind one."""

from inference_core.findings import Finding

# A lead of under a point is none, unless the blind guess is so poor that it is a tenth of it.
_LEAST_LIFT, _LEAST_RELATIVE_LIFT = 0.01, 0.1

NO_LIFT = Finding(
    "no lift", "Nothing beats the blind guess: naming the commonest answer every time does about as well."
)


def leads(success: float, blind: float) -> bool:
    return success - blind > min(_LEAST_LIFT, _LEAST_RELATIVE_LIFT * blind)
