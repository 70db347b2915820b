import random

from tests.scripts import run_script

SHORTEN = "(module, names, most) => module.shortNames(names, most)"


def test_long_names_keep_whole_words_that_tell_them_apart():
    paths = ["/cart", "/shop/category/garden", "/shop/item/rain-jacket-1012", "/shop/item/rain-jacket-1018"]
    cases = [(paths, 40), (paths, 16), (paths, 12), (["/a/shoes/index", "/a/hats/index", "18/12/2020"], 12)]
    assert run_script("figures/names.js", SHORTEN, cases) == [
        paths,
        ["/cart", "garden", "rain-jacket-1012", "rain-jacket-1018"],
        ["/cart", "garden", "…jacket-1012", "…jacket-1018"],
        ["shoes/index", "hats/index", "18/12/2020"],
    ]


def test_shortened_names_stay_distinct():
    draw = random.Random(0)
    words = ["/", "/", "-", " ", "a", "shop", "1", "item", "😀"]
    cases = [
        (sorted({"".join(draw.choices(words, k=draw.randint(1, 9))) for _ in range(30)}), draw.randint(6, 20))
        for _ in range(300)
    ]
    for (given, _), short in zip(cases, run_script("figures/names.js", SHORTEN, cases), strict=True):
        assert len(set(short)) == len(given)


def test_busy_states_are_named_first_and_the_rest_at_even_steps():
    visits = [1.0] * 12
    visits[5] = 40
    states = {"slots": list(range(12)), "first": [], "visits": visits}
    cases = [({**states, "visits": [1] * 12}, 3), (states, 3), ({**states, "first": [4]}, 3)]
    call = "(module, states, every) => module.spacedOut(states, every, states.slots).sort((a, b) => a - b)"
    assert run_script("figures/spacing.js", call, cases) == [[0, 3, 6, 9], [0, 5, 9], [0, 4, 9]]
