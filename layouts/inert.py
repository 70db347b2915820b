"""Keeps plain markup out of Dash's tree.

Dash looks at every component on every update, which on a whole page costs more than drawing the figures.
So the children of an element that holds only HTML travel as data, and assets/js/core/inert.js builds them.
"""

import json
from typing import Any

from dash.development.base_component import Component

_NOT_ATTRIBUTES = ("children", "disable_n_clicks")


def with_inert_markup(component: Component) -> Component:
    """Changes `component` in place. Elements that a Dash callback fills must be empty."""
    children = _children(component)
    if _is_plain(component) and any(isinstance(child, Component) for child in children):
        setattr(component, "data-markup", json.dumps([_as_data(child) for child in children]))
        component.children = None
    else:
        for child in children:
            if isinstance(child, Component):
                with_inert_markup(child)
    return component


def _children(component: Component) -> list[Any]:
    children = getattr(component, "children", None)
    return [child for child in (children if isinstance(children, list) else [children]) if child is not None]


def _is_plain(node: Any) -> bool:
    if not isinstance(node, Component):
        return True
    return node._namespace == "dash_html_components" and all(map(_is_plain, _children(node)))


def _as_data(node: Any) -> Any:
    """Text as it is, and an element as [tag, attributes, children]."""
    if not isinstance(node, Component):
        return node
    described = node.to_plotly_json()
    attributes = {
        "class" if name == "className" else name: value
        for name, value in described["props"].items()
        if name not in _NOT_ATTRIBUTES
    }
    return [described["type"].lower(), attributes, [_as_data(child) for child in _children(node)]]
