"""The pages, and one-click views of the paper's figures."""

from dataclasses import dataclass

from layouts.settings.analyse import AnalyseSettings
from layouts.settings.fields import Settings
from layouts.settings.improve import ImproveSettings
from layouts.settings.learn import LearnSettings
from layouts.settings.links import write_link
from layouts.settings.network import NetworkSettings
from layouts.settings.quantum import QuantumSettings


@dataclass(frozen=True)
class Page:
    name: str
    path: str
    model: type[Settings]


PAGES = (
    Page("network", "", NetworkSettings),
    Page("quantum", "quantum", QuantumSettings),
    Page("analyse", "analyse", AnalyseSettings),
    Page("improve", "improve", ImproveSettings),
    Page("learn", "learn", LearnSettings),
)


def page_at(path: str) -> Page | None:
    return next((page for page in PAGES if page.path == path.strip("/")), None)


def link_to(settings: Settings, section: str = "") -> str:
    """A relative link, which therefore holds behind any path prefix."""
    page = next(page for page in PAGES if isinstance(settings, page.model))
    return f"./{page.path}{write_link(settings)}" + (f"#{section}" if section else "")


@dataclass(frozen=True)
class Preset:
    name: str
    about: str
    settings: Settings
    section: str = ""


PRESETS = (
    Preset(
        "Figure 1",
        "Walks on the entropy landscape",
        LearnSettings(part="landscape", earlier="0.85-0.95_0.75-0.06_0.08-0.7"),
    ),
    Preset("Figure 2", "The networks at the ends of both walks", NetworkSettings(), "figure-2"),
    Preset("Figure 3", "Success along both walks", NetworkSettings(), "figure-3"),
    Preset("Figure 4", "Extremal potentials", QuantumSettings(prior="held", gallery=True), "figure-4"),
    Preset("Table 1", "What a few points of success cost", NetworkSettings(), "table-1"),
)
