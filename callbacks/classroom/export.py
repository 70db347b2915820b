"""A class's answers as a CSV file: one row for each vote, guess and try."""

import csv
import io
from datetime import UTC, datetime

from callbacks.classroom.challenges import Edits, challenge
from callbacks.classroom.game import seen_and_hidden
from callbacks.classroom.records import Answer, Player, Room
from callbacks.classroom.stages import STAGES, Stage
from inference_core.files import spreadsheet_text

_HEADINGS = ("player", "stage", "attempt", "answer", "right", "gain_points", "seen", "hidden", "time_utc")


def answers_csv(room: Room, players: list[Player]) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(_HEADINGS)
    for stage in STAGES.values():
        for player in players:
            for answer in player["answers"].get(stage.name, ()):
                row = [player["name"], stage.name, answer["attempt"] + 1, *_cells(room, stage, answer)]
                writer.writerow(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row)
    return file.getvalue().encode("utf-8-sig")  # Excel needs the mark to read anything but ASCII


def _cells(room: Room, stage: Stage, answer: Answer) -> list[object]:
    given, time = answer["given"], f"{datetime.fromtimestamp(answer['time'], UTC):%Y-%m-%d %H:%M:%S}"
    if not isinstance(given, list):
        states = seen_and_hidden(room, answer["run"]) if answer["run"] else ("", "")
        return [given, int(answer["score"]), "", *states, time]
    words = map(str, given)
    if isinstance(task := challenge(stage.kind), Edits):
        words = map(task.arrow_name, given)
    return [" ".join(words), "", round(100 * answer["score"], 6), "", "", time]
