"""A class's code, and its players' made-up names."""

import secrets

# No vowel, so that no word is spelt, and nothing that is easily misread. Eight give 3 × 10¹¹ codes.
_SIGNS, _CODE_LENGTH = "BCDFGHJKMNPQRSTVWXZ23456789", 8
_MOODS = """Agile Amber Bold Brave Bright Brisk Calm Cheery Clever Cosmic Curious Daring Eager Fair Gentle
    Golden Happy Jolly Keen Kind Lively Lucky Merry Mighty Nimble Noble Quick Silver Steady Swift Witty"""
_ANIMALS = """Badger Bison Condor Crane Dolphin Eagle Falcon Ferret Finch Fox Gecko Heron Ibis Jaguar Koala
    Lemur Llama Lynx Marmot Moose Newt Ocelot Orca Otter Owl Panda Puffin Quail Raven Robin Seal Stork
    Tiger Toucan Turtle Wombat Zebra"""


def new_code() -> str:
    return "".join(secrets.choice(_SIGNS) for _ in range(_CODE_LENGTH))


def plain_code(typed: str) -> str:
    return "".join(filter(str.isalnum, typed)).upper()


def name_for(seat: int, shuffle: int) -> str:
    """Their lengths share no factor, so 31 × 37 seats in a row all differ. Later ones are numbered."""
    moods, animals = _MOODS.split(), _ANIMALS.split()
    name = " ".join(words[(seat + shuffle) % len(words)] for words in (moods, animals))
    return f"{name} {lap + 1}" if (lap := seat // (len(moods) * len(animals))) else name
