"""Safari 16.4 is the oldest browser that the pages serve. tsconfig.json holds the scripts to ES2023."""

import re
from pathlib import Path

ASSETS = Path(__file__).parents[2] / "layouts" / "assets"
TOO_NEW = re.compile(
    r"light-dark\(|@starting-style|@scope|field-sizing|checkVisibility|[pP]opover|requestIdleCallback"
    r"|AbortSignal\.any|URL\.(canP|p)arse|withResolvers|\.groupBy|startViewTransition"
)


def sources(pattern):
    found = {path.name: path.read_text("utf-8") for path in ASSETS.rglob(pattern)}
    assert len(found) > 10
    return {name: re.sub(r"/\*.*?\*/", "", text, flags=re.S) for name, text in found.items()}


def nested_rules(styles):
    around = []
    for selector, mark in re.findall(r"([^{};]*)([{};])", styles):
        if mark == "{":
            yield from [selector.strip()] * any(not outer.startswith("@") for outer in around)
            around.append(selector.strip())
        elif mark == "}":
            around.pop()


def test_nothing_newer_is_used():
    everything = sources("*.css") | sources("*.js")
    assert {name: found[0] for name, text in everything.items() if (found := TOO_NEW.search(text))} == {}


def test_no_style_is_nested():
    assert list(nested_rules("@media print { a { top: 0; b { top: 1px } } }")) == ["b"]
    assert [(name, rule) for name, text in sources("*.css").items() for rule in nested_rules(text)] == []
