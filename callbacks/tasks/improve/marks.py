"""Locks and prices as the text that a link holds."""

from collections.abc import Mapping

import numpy as np

from callbacks.tasks.task import SettingError
from inference_core import Chain
from inference_core.chains import Mark
from layouts.settings.improve import HIGHEST_PRICE, LOWEST_PRICE


def _mark(text: str, chain: Chain, noun: str) -> Mark:
    mark = tuple(map(int, text.split("-")))
    if max(mark) >= len(chain):
        raise SettingError(
            f"{noun}s",
            f"A {noun} names state {max(mark)}, which this chain does not have. Clear the {noun}s.",
        )
    return mark


def parsed_locks(text: str, chain: Chain) -> list[Mark]:
    return [_mark(lock, chain, "lock") for lock in text.split("_") if lock]


def parsed_avoid(text: str, chain: Chain) -> list[str]:
    states = [int(state) for state in text.split("_") if state]
    if max(states, default=0) >= len(chain):
        raise SettingError("avoid", f"State {max(states)} is to be avoided, but this chain has none such.")
    return [chain.labels[state] for state in states]


def parsed_prices(text: str, chain: Chain) -> dict[Mark, float]:
    pairs = (entry.split("*") for entry in text.split("_") if entry)
    return checked_prices({_mark(mark, chain, "price"): float(price) for mark, price in pairs})


def checked_prices(prices: dict[Mark, float]) -> dict[Mark, float]:
    for price in prices.values():
        if not LOWEST_PRICE <= price <= HIGHEST_PRICE:
            raise SettingError(
                "prices", f"A price must be from {LOWEST_PRICE:f} to {HIGHEST_PRICE:,.0f}, not {price:g}."
            )
    return prices


def prices_text(prices: Mapping[Mark, float]) -> str:
    """To six digits, and leaving out a price of 1 where it changes nothing."""
    return "_".join(
        f"{'-'.join(map(str, mark))}*{np.format_float_positional(price, 6, fractional=False, trim='-')}"
        for mark, price in prices.items()
        if price != 1 or prices.get(mark[:1], 1) != 1
    )
