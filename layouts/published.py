"""Table 1 of Rupprecht and Vural (2019), as printed. Pages and commands set our figures beside it."""

from typing import NamedTuple

from inference_core.basics import Goal


class PublishedCost(NamedTuple):
    goal: Goal
    #: The change of success that the row aims at, as a share.
    gain: float
    lam: float
    #: Points of success, L², L¹, changes of 0.1 or more, and the largest change.
    figures: tuple[str, ...]


TABLE_1 = (
    PublishedCost("retrodiction", -0.05, 0.49, ("-5.29", "0.49", "8.96", "4", "0.117")),
    PublishedCost("retrodiction", 0.05, -1.18, ("+5.12", "1.03", "9.69", "39", "0.23")),
    PublishedCost("retrodiction", 0.10, -2.13, ("+10.2", "1.63", "16.17", "86", "0.31")),
    PublishedCost("prediction", -0.05, 0.49, ("-5.72", "0.49", "8.81", "4", "0.134")),
    PublishedCost("prediction", 0.05, -0.556, ("+4.92", "0.54", "4.34", "8", "0.165")),
    PublishedCost("prediction", 0.10, -1.03, ("+10.3", "0.91", "7.81", "23", "0.222")),
)
#: What those figures were made with. The authors' own draw of the ring is not published.
TABLE_1_SETTINGS = {"source": "ring", "n": 30, "beta": 0.5, "t": 3, "prior": "uniform"}
