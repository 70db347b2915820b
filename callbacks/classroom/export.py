"""A class's answers as a CSV file: one row for each vote, guess and try."""

import csv
import io
from datetime import UTC, datetime

from callbacks.classroom.challenges import challenge
from callbacks.classroom.game import game_board, seen_and_hidden
from callbacks.classroom.records import Answer, Player, Room
from callbacks.classroom.stages import Stage, stages_of
from callbacks.tasks.learn.three_edits import Edits
from inference_core.files import spreadsheet_text

_HEADINGS = ("player", "stage", "attempt", "answer", "right", "gain_points", "seen", "hidden", "time_utc")


def answers_csv(room: Room, players: list[Player]) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow((*_HEADINGS, "removed", "question"))
    for stage in stages_of(room).values():
        for player in players:
            for answer in player["answers"].get(stage.name, ()):
                row = [player["name"], stage.name, answer["attempt"] + 1, *_cells(room, stage, answer)]
                row += [int(player["seat"] in room["removed"]), stage.text]
                writer.writerow(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row)
    return file.getvalue().encode("utf-8-sig")  # Excel needs the mark to read anything but ASCII


def _cells(room: Room, stage: Stage, answer: Answer) -> list[object]:
    given, time = answer["given"], f"{datetime.fromtimestamp(answer['time'], UTC):%Y-%m-%d %H:%M:%S}"
    if isinstance(given, str):
        return [given, int(answer["score"]) if stage.right else "", "", "", "", time]
    if isinstance(given, int):
        labels = game_board(room, stage)["labels"]
        states = (labels[state] for state in seen_and_hidden(room, answer["run"]))
        return [labels[given], int(answer["score"]), "", *states, time]
    words = map(str, given)
    if isinstance(task := challenge(room, stage.kind), Edits):
        words = map(task.arrow_name, given)
    return [" ".join(words), "", round(100 * answer["score"], 6), "", "", time]
