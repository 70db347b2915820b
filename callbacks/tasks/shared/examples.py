"""The chains that come with the dashboard, and what is worth noticing in each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from inference_core import Chain
from inference_core.examples import gallery, karate_club, les_miserables


@dataclass(frozen=True)
class Example:
    build: Callable[[], Chain]
    notice: str
    #: For rates.
    time_unit: str = ""


EXAMPLES = {
    "karate": Example(
        karate_club,
        "Friendships in a club that later split (Zachary, 1977). Most three-step walks meet one of "
        "its two leaders, 0 and 33.",
    ),
    "miserables": Example(
        les_miserables,
        "Characters who share chapters (Knuth, 1993). So many routes lead to Valjean that he is the "
        "best blind guess.",
    ),
    "weather": Example(
        gallery.weather,
        "Sunny days are the commonest, so from t = 2 on the future is easier to guess than the past.",
    ),
    "shop": Example(
        gallery.shop, "Made-up visits. What follows a product depends on the way that led to it."
    ),
    "ehrenfest": Example(
        gallery.ehrenfest_urn,
        "The urn drifts to half full. At t = 10 the end is guessed twice as often as the start.",
    ),
    "ruin": Example(
        gallery.gamblers_ruin, "Raise t: the end gets easier to guess, as games finish, and the start harder."
    ),
    "snakes": Example(
        gallery.snakes_and_ladders,
        "Prediction dips near t = 3 and then recovers, while the start is soon forgotten.",
    ),
    "glass": Example(
        gallery.glass_mobility,
        "Father to son (Glass, 1954). At t = 2 a grandson is easier to place than a grandfather.",
    ),
    "credit": Example(
        gallery.credit_ratings,
        "Yearly (Jarrow, Lando and Turnbull, 1997). Past and future are alike at t = 1, but not at t = 10.",
    ),
    "channel": Example(
        gallery.ion_channel,
        "Four gates that open and close at random (Hodgkin and Huxley, 1952). "
        "The start is forgotten within 20 ms.",
        time_unit="ms",
    ),
}


@cache
def example_chain(source: str) -> Chain:
    return EXAMPLES[source].build()
