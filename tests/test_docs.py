import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pytest
from scipy.linalg import expm

from app import main
from inference_core import (
    Quench,
    apply_field,
    best_edits,
    extremal_potential,
    improve,
    ring_network,
    walk,
    write_chain,
)
from inference_core.examples.gallery import credit_ratings, gamblers_ruin, ion_channel, weather
from layouts.settings.links import read_link
from layouts.settings.presets import page_at
from tests.cases import GOALS, by_definition
from tests.servers import ROOT, clean_environment
from tools.teaching import with_exercises

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}
SAMPLES = {name: re.findall(r"^```python\n(.*?)^```", text, re.S | re.M) for name, text in TEXTS.items()}
EXERCISES = TEXTS["teaching.md"].split("\n### ")[1:]
GUIDE = re.findall(r"^\$ inferability (.*)\n(.*)", TEXTS["your-data.md"], re.M)
DASHBOARD = "http://127.0.0.1:8050/"


def links_in(text):
    return re.findall(r"\]\(([^)\s]+)\)", text)


def settings_of(link):
    parts = urlsplit(link)
    settings, notices = read_link(page_at(parts.path).model, parts.query, parts.fragment)
    assert notices == []
    return settings


@pytest.mark.slow
@pytest.mark.parametrize("page", [name for name, samples in SAMPLES.items() if samples])
def test_python_samples_run(page, tmp_path):
    """A page's samples run in order, as one script."""
    (tmp_path / "sample.py").write_text("\n".join(SAMPLES[page]), "utf-8")
    shutil.copy(ROOT / "docs" / "tickets.csv", tmp_path)
    environment = clean_environment(PYTHONPATH=ROOT, PYTHONUTF8=1)
    run = subprocess.run(
        [sys.executable, "-W", "error", "sample.py"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert run.returncode == 0, run.stderr.decode()


@pytest.mark.parametrize("command", re.findall(r"^inferability (\w+ \w+\.\w+.*)", TEXTS["commands.md"], re.M))
def test_command_samples_run(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_chain(credit_ratings(), "ratings.xlsx")
    (tmp_path / "log.csv").write_text(
        "id,time,state\n" + "".join(f"{k // 5},{k},s{k % 3}\n" for k in range(150))
    )
    assert main(command.split()) == 0
    assert "prediction" in capsys.readouterr().out


@pytest.mark.parametrize(("command", "shown"), GUIDE, ids=[command.split()[0] for command, _ in GUIDE])
def test_the_guides_commands_print_what_it_says(command, shown, monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "docs")
    assert main(command.split()) == 0
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize("command", re.findall(r"^inferability (.*)", TEXTS["README.md"], re.M))
def test_the_readmes_commands_run(command, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    assert main(command.split()) == 0
    assert "the guess was right" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in links_in(TEXTS[page]):
        if link.startswith(DASHBOARD):
            settings_of(link)
        elif not link.startswith("http"):
            name, _, anchor = link.partition("#")
            target = PAGES[page].parent / (name or page)
            assert target.exists(), link
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                link
            )
    assert page == "README.md" or f"docs/{page}" in TEXTS["README.md"]


def figures(chain, t):
    return by_definition(chain.matrix, chain.prior, t)


def tomorrow(link):
    assert link.source == "weather"
    return [f"{figures(weather(), link.t)['prediction_success']:.1%}"]


def yesterday(link):
    into = weather().matrix[:, link.focus]
    return [f"{into[link.focus] / into.sum():.1%}"]


def waiting(link):
    return [f"{figures(gamblers_ruin(), t)[f'{goal}_success']:.1%}" for goal in GOALS for t in (link.t, 20)]


def perfect_chains(link):
    shares = np.linspace(0, 1, 11)
    chains = [
        by_definition([[1 - a, a], [b, 1 - b]], [link.p, 1 - link.p], link.t) for a in shares for b in shares
    ]
    return [str(sum(chain[f"{goal}_entropy"] < 1e-12 for chain in chains)) for goal in GOALS]


def one_goal(link):
    chain = walk(ring_network(link.n, link.beta, seed=link.seed), link.t, link.goal).at(link.lam)
    end, start = (figures(chain, link.t)[f"{goal}_success"] for goal in GOALS)
    return [f"{end:.1%}", f"{start:.1%}"]


def one_edit(link):
    return [f"{100 * best_edits(weather(), link.t, link.goal, count=link.count, size=link.size).gain:.1f}"]


def hollow_victory(link):
    quench = Quench(link.initial, link.final)
    field = extremal_potential(quench, link.t, link.goal)
    chains = [apply_field(quench, field, strength).chain for strength in (0, link.lam)]
    before, after = (np.array([figures(c, link.t)["retrodiction_success"], c.prior.max()]) for c in chains)
    return [f"{100 * gain:.2f}" for gain in after - before]


def slow_gate(link):
    channel = ion_channel()
    slowed = channel.matrix.copy()
    slowed[3, 3:] += [0.27, -0.27]
    ends = [expm(link.duration * rates) for rates in (channel.matrix, slowed)]
    shares = [end.max(axis=1).mean() for end in ends] + [end.mean(axis=0).max() for end in ends]
    return ["0.27", *(f"{share:.1%}" for share in shares)]


def late_is_better(link):
    plans = [
        improve(weather(), link.t, link.goal, budget=link.budget, new_links=False, schedule=schedule)
        for schedule in (False, True)
    ]
    first, second = (np.linalg.norm(step.matrix - weather().matrix) for step in plans[1].schedule.steps)
    assert second > first
    return [f"{100 * plan.gain:.1f}" for plan in plans]


def dear_sunshine(link):
    """A row moved a distance d raises its largest entry by d √(2/3), on a third of the starts."""
    return [f"{100 * link.budget / 3 * np.sqrt(2 / 3 * (2 + 1 / w)):.1f}" for w in (1, link.price)]


SOLUTIONS = [tomorrow, yesterday, waiting, perfect_chains, one_goal, one_edit, hollow_victory]
SOLUTIONS += [slow_gate, late_is_better, dear_sunshine]


@pytest.mark.parametrize(
    ("exercise", "solve"), list(zip(EXERCISES, SOLUTIONS, strict=True)), ids=[s.__name__ for s in SOLUTIONS]
)
def test_exercises_have_the_right_answers(exercise, solve):
    (link,) = links_in(exercise)
    assert re.findall(r"\*\*(.+?)\*\*", exercise) == solve(settings_of(link))


def test_the_manual_has_the_apps_exercises():
    assert TEXTS["teaching.md"] == with_exercises(TEXTS["teaching.md"]), "run python -m tools.teaching"
