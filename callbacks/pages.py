"""Opening a page: its link becomes checked settings, its components, and what its scripts start from."""

from typing import Any, TypedDict

from dash import ALL, ClientsideFunction, Dash, Input, Output

from callbacks.packing import unpack_chain
from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.shared.pictures import MOST_LINKS, WHOLE_FRAMES_UP_TO
from inference_core.files import MAX_FILE_BYTES
from inference_core.quantum import WELLS
from layouts.controls import Controls
from layouts.inert import with_inert_markup
from layouts.pages import analyse, improve, learn, network, quantum
from layouts.settings.common import MAX_INLINE_CHAIN, Guessing
from layouts.settings.fields import SettingSchema, SettingValue
from layouts.settings.learn import MAX_EARLIER_POINTS
from layouts.settings.links import LINK_VERSION, SHELVED_PREFIX, read_link
from layouts.settings.presets import PAGES, page_at
from layouts.settings.reading import MAX_EDITED_STATES, MAX_INLINE_FILE
from layouts.shell import missing_page


class LinkField(TypedDict):
    default: SettingValue
    inFragment: bool


class WellLimits(TypedDict):
    title: str
    levels: int


class Boot(TypedDict):
    """What a page's scripts start from."""

    page: str
    settings: dict[str, SettingValue]
    notices: list[str]
    schema: dict[str, SettingSchema]
    #: The settings that each task's question takes.
    tasks: dict[str, list[str]]
    paths: dict[str, str]
    linkFields: dict[str, dict[str, LinkField]]
    carried: list[str]
    importPresets: dict[str, dict[str, SettingValue]]
    linkVersion: int
    shelvedPrefix: str
    limits: dict[str, int]
    wells: dict[str, WellLimits]


_LAYOUTS = {
    "network": network.layout,
    "quantum": quantum.layout,
    "analyse": analyse.layout,
    "improve": improve.layout,
    "learn": learn.layout,
}
_LINK_FIELDS: dict[str, dict[str, LinkField]] = {
    page.name: {
        name: {"default": field.default, "inFragment": page.model.control(name).in_fragment}
        for name, field in page.model.model_fields.items()
    }
    for page in PAGES
}
_LIMITS = {
    "fileBytes": MAX_FILE_BYTES,
    "inlineFile": MAX_INLINE_FILE,
    "inlineChain": MAX_INLINE_CHAIN,
    "editedStates": MAX_EDITED_STATES,
    "links": MOST_LINKS,
    "earlierPoints": MAX_EARLIER_POINTS,
    "wholeFrames": WHOLE_FRAMES_UP_TO,
}


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("lab", "address"), Output("address", "data"), Input("page", "id")
    )
    app.callback(
        Output("page", "children"),
        Output("boot", "data"),
        Input("address", "data"),
        prevent_initial_call=True,
    )(open_page)
    app.clientside_callback(
        ClientsideFunction("lab", "boot"), Input("boot", "data"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("lab", "controlChanged"),
        Input({"setting": ALL, "part": ALL}, "value"),
        prevent_initial_call=True,
    )


def open_page(address: Any) -> tuple[Any, Boot | None]:
    """`address` is the path (less any prefix), the query and the fragment."""
    is_text = isinstance(address, list) and [type(part) for part in address] == [str] * 3
    page = page_at(address[0]) if is_text else None
    if page is None:
        return missing_page(), None
    settings, notices = read_link(page.model, address[1], address[2], unpack_chain)
    boot: Boot = {
        "page": page.name,
        "settings": settings.model_dump(),
        "notices": notices,
        "schema": {name: page.model.describe(name) for name in page.model.model_fields},
        "tasks": {name: list(task.model.model_fields) for name, task in TASKS.items()},
        "paths": {each.name: each.path for each in PAGES},
        "linkFields": _LINK_FIELDS,
        "carried": list(Guessing.model_fields),
        "importPresets": {each.name: each.model.import_preset() for each in PAGES},
        "linkVersion": LINK_VERSION,
        "shelvedPrefix": SHELVED_PREFIX,
        "limits": _LIMITS,
        "wells": {name: {"title": well.title, "levels": well.max_levels} for name, well in WELLS.items()},
    }
    return with_inert_markup(_LAYOUTS[page.name](Controls(settings))), boot
