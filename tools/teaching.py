"""Writes the Learn page's exercises into docs/teaching.md: `python -m tools.teaching`."""

import textwrap
from pathlib import Path

from layouts.pages.exercises import EXERCISES
from layouts.settings.presets import link_to

MANUAL = Path(__file__).parents[1] / "docs" / "teaching.md"
DASHBOARD = "http://127.0.0.1:8050/"


def with_exercises(manual: str) -> str:
    """`manual` with everything from its first exercise on written afresh."""
    blocks = [manual.partition("\n### ")[0].rstrip()]
    for number, exercise in enumerate(EXERCISES, 1):
        link = DASHBOARD + link_to(exercise.target).removeprefix("./")
        blocks.append(f"### {number}. {exercise.title}")
        for text in (exercise.question.replace("]", f"]({link})"), f"Answer: {exercise.answer}"):
            blocks.append(textwrap.fill(text, 110, break_long_words=False, break_on_hyphens=False))
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    MANUAL.write_text(with_exercises(MANUAL.read_text("utf-8")), "utf-8")
