"""What a teacher prepares: stages to leave out, and questions of their own. It is checked once, here."""

import json
import re
from typing import Any
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict

from callbacks.classroom.records import Material, OwnQuestion, RefusalError
from callbacks.classroom.stages import OPTIONAL_STAGES
from layouts.classroom.projector import MATERIAL_LIMITS
from layouts.settings.links import read_link
from layouts.settings.presets import page_at

# The room's record holds them, and is read for every poll.
_MOST_CHARACTERS = 50_000


class _Draft(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    text: str
    choices: list[str]
    right: int | None = None
    reason: str = ""
    view: str = ""


class _Drafts(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    dropped: list[str] = []
    questions: list[_Draft] = []


def checked_material(sent: Any) -> Material:
    drafts = _Drafts.model_validate(sent)
    if len(drafts.questions) > MATERIAL_LIMITS["questions"]:
        raise RefusalError(400, f"A class takes up to {MATERIAL_LIMITS['questions']} questions of your own.")
    questions = []
    for number, draft in enumerate(drafts.questions, 1):
        try:
            questions.append(_checked(draft))
        except ValueError as error:
            raise RefusalError(400, f"Your question {number}: {error}") from None
    if len(json.dumps(questions, ensure_ascii=False)) > _MOST_CHARACTERS:
        raise RefusalError(
            400, f"Your questions and their links may have {_MOST_CHARACTERS:,} characters in all."
        )
    # The tuned game is a comparison with the first.
    dropped = {*drafts.dropped, *["tuned-game"] * ("game" in drafts.dropped)}
    return {"dropped": [name for name in OPTIONAL_STAGES if name in dropped], "questions": questions}


def _checked(draft: _Draft) -> OwnQuestion:
    typed = [_within(choice, "choice") for choice in draft.choices]
    text, choices = _within(draft.text, "text"), [choice for choice in typed if choice]
    if not text:
        raise ValueError("it has no text.")
    if not 2 <= len(choices) <= MATERIAL_LIMITS["choices"]:
        raise ValueError(f"it needs 2 to {MATERIAL_LIMITS['choices']} choices.")
    if len(set(choices)) < len(choices):
        raise ValueError("two of its choices are the same.")
    right = None if draft.right is None else dict(enumerate(typed)).get(draft.right, "")
    if right == "":
        raise ValueError("the choice that is marked as right is empty.")
    if (reason := _within(draft.reason, "reason")) and not right:
        raise ValueError("it has a reason, but no choice is marked as right.")
    view = _own_view(link) if (link := _within(draft.view, "link")) else ""
    return {"text": text, "choices": choices, "right": right, "reason": reason, "view": view}


def _within(typed: str, part: str) -> str:
    text = " ".join(typed.split())
    if len(text) > (most := MATERIAL_LIMITS[part]):
        raise ValueError(f"a {part} may have {most:,} characters, and this one has {len(text):,}.")
    if re.search("[\x00-\x1f\ud800-\udfff]", text):
        raise ValueError(f"its {part} holds a character that is not text.")
    return text


def _own_view(link: str) -> str:
    """Only the page and its settings are kept, so a view comes from the class's own server."""
    parts = urlsplit(link)
    page = page_at(parts.path.rpartition("/")[2])
    if not page or page.name not in ("network", "quantum") or not re.match(r"v=\d+(&|$)", parts.query):
        raise ValueError("its view must be a link from Share, on the Network or the Quantum page.")
    if notices := read_link(page.model, parts.query, parts.fragment)[1]:
        raise ValueError(f"its view would not open whole. {notices[0]}")
    return f"{page.path}?{parts.query}#{parts.fragment}"
