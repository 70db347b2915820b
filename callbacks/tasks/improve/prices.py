"""Prices from a table, as the text that the Improve page keeps them in."""

from typing import TypedDict

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.improve.marks import checked_prices, prices_text
from callbacks.tasks.shared.files import SentFile, bytes_of, reading_seconds
from callbacks.tasks.shared.sources import chain_size, state_names
from callbacks.tasks.task import SettingError, Task
from inference_core import InputError
from inference_core.basics import Progress
from inference_core.files import read_prices
from layouts.settings.common import ChainSource
from layouts.settings.improve import MAX_PRICES_LENGTH


class PricesQuestion(SentFile, ChainSource):
    pass


class LoadedPrices(TypedDict):
    prices: str


def _read_prices(question: PricesQuestion, store: Store, _progress: Progress) -> LoadedPrices:
    content, names = bytes_of(question.content, store), state_names(question, store)
    try:
        prices = read_prices(content, question.name, names)
    except InputError as error:
        raise SettingError("prices", str(error)) from None
    text = prices_text(checked_prices(prices))
    if len(text) > MAX_PRICES_LENGTH:
        room = text.count("_", 0, MAX_PRICES_LENGTH)
        raise SettingError(
            "prices",
            f"The page's link has room for about {room:,} of these {len(prices):,} prices. "
            "Price whole states, or use the command line.",
        )
    return {"prices": text}


def _reading_seconds(question: PricesQuestion, store: Store) -> float:
    return reading_seconds(question, store) + time_estimates.seconds(calls=chain_size(question, store).states)


READ_PRICES = Task("read_prices", PricesQuestion, _read_prices, _reading_seconds)
