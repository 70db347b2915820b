import json
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from callbacks.packing import unpack_chain
from inference_core import Chain
from inference_core.chains.sequences import Sequences
from layouts.settings.links import read_link, write_link
from layouts.settings.network import NetworkSettings
from layouts.settings.presets import PAGES, page_at

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED_LINKS = [
    json.loads(line)
    for path in sorted(FIXTURES.glob("links-v*.jsonl"))
    for line in path.read_text().splitlines()
]
PACKED = json.loads((FIXTURES / "work-v1.json").read_text())["settings"]["chain"]
MODELS = [page.model for page in PAGES]


@pytest.mark.parametrize("stored", STORED_LINKS, ids=lambda stored: stored["link"][:30])
def test_stored_links_keep_their_meaning(stored):
    """This pins the defaults too, since a link leaves them out."""
    link = urlsplit(stored["link"])
    read, notices = read_link(page_at(link.path).model, link.query, link.fragment, unpack_chain)
    assert notices == []
    assert read.model_dump(include=set(stored["settings"])) == stored["settings"]


def test_the_version_1_packed_chain_opens_whole():
    matrix = [[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.35, 0.45]]
    chain = unpack_chain(PACKED, 3)
    assert chain == Chain(matrix, [0.5, 0.25, 0.25], ["Sunny", "Cloudy", "Rainy"])
    assert chain.notes == ("Made up.",)


def test_the_version_2_packed_chain_opens_whole():
    chain = unpack_chain(json.loads((FIXTURES / "work-v2.json").read_text())["settings"]["chain"])
    assert chain == Chain([[3 / 6, 1 / 6, 2 / 6], [0, 1, 0], [0, 0, 1]], labels=["open", "closed", "lost"])
    assert chain.counts.tolist() == [[3, 1, 2], [0, 1, 0], [0, 0, 2]]
    assert chain.sequences == Sequences([0, 0, 1, 1, 0, 0, -1, 0, 2, 2], [0, 4, 10], [1, 2])
    assert chain.notes == ("Made up.",)


def test_the_version_2_packed_rates_open_whole_under_either_source():
    packed = next(each["settings"]["chain"] for each in STORED_LINKS if "source=rates" in each["link"])
    rates = unpack_chain(packed)
    assert rates.continuous and rates.matrix.tolist() == [[-0.1, 0.1], [3, -3]]
    assert (rates.labels, rates.prior.tolist()) == (("off", "on"), [0.25, 0.75])
    assert read_link(NetworkSettings, "source=own", f"chain={packed}", unpack_chain)[0].source == "rates"


@pytest.mark.parametrize(
    ("query", "notice"),
    [
        ("n=1", "States n to '1', so 30 is used instead. It must be a whole number from 2 to 100,000."),
        ("beta=nan", "Link decay β to 'nan'"),
        ("goal=win", "Goal to 'win', so prediction is used"),
        ("colour=red", "no setting called 'colour'"),
        ("v=5", "format version '5'"),
        ("prior=observed", "has no counts"),
        ("source=own&prior=observed", "chain is missing"),
        ("source=own", "chain is missing"),
        (f"source=own&chain={PACKED[:-9]}", "cut short"),
        ("source=own&chain=9.abc", "newer version"),
    ],
)
def test_a_bad_value_falls_back_alone_and_with_a_notice(query, notice):
    read, notices = read_link(NetworkSettings, f"?t=7&{query}&utm_source=mail", "", unpack_chain)
    assert read == NetworkSettings(t=7)
    assert len(notices) == 1
    assert notice in notices[0]


def test_a_chain_without_counts_is_kept_but_not_its_observed_prior():
    read, notices = read_link(NetworkSettings, "source=own&prior=observed", f"chain={PACKED}", unpack_chain)
    assert read == NetworkSettings(source="own", chain=PACKED)
    assert "has no counts" in notices[0]


def test_an_overlong_link_is_refused():
    read, notices = read_link(NetworkSettings, "t=7&" + "x" * 40_000)
    assert read == NetworkSettings()
    assert "40,000 characters" in notices[0]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.data())
def test_any_link_gives_settings_that_survive_another_link(data):
    model = data.draw(st.sampled_from(MODELS))
    values = st.one_of(st.text(), st.integers(-1, 40), st.floats(), st.sampled_from(["own", "retrodiction"]))
    pairs = data.draw(st.dictionaries(st.sampled_from(list(model.model_fields)), values))
    read, _ = read_link(model, "&".join(f"{name}={value}" for name, value in pairs.items()))
    query, _, fragment = write_link(read).partition("#")
    assert read_link(model, query, fragment) == (read, [])


@pytest.mark.parametrize("model", MODELS)
def test_every_stop_and_option_of_a_control_is_valid(model):
    offered = [
        (name, value)
        for name in model.model_fields
        for value in (*model.control(name).stops, *model.control(name).options)
    ]
    assert len(offered) > 50
    for name, value in offered:
        assert getattr(model(**{name: value}), name) == value
