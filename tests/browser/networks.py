"""Reads a network back from what Plotly has drawn, and points at its parts."""

import re

import numpy as np

_NAME_BOXES = """(plot) => {
    const origin = plot.getBoundingClientRect();
    return [...plot.querySelectorAll(".textpoint text, .annotation-text, .shape-label-text")].map((text) => {
        const [box, matrix] = [text.getBBox(), text.getScreenCTM()];
        const inset = 0.2 * parseFloat(text.style.fontSize);  // a line's box is taller than its letters
        const corner = ([x, y]) => {
            const point = new DOMPoint(box.x + x * box.width, box.y + inset + y * (box.height - 2 * inset));
            const onScreen = point.matrixTransform(matrix);
            return [onScreen.x - origin.x, onScreen.y - origin.y];
        };
        return [text.textContent, [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner)];
    });
}"""


def node_places(tab, name):
    """(m, 2): each shown state's pixel in the figure, by position."""
    return np.transpose(tab.figure(name).evaluate("({data: [{x, y}]}) => [Array.from(x), Array.from(y)]"))


def _outlines(tab, name):
    """(from, to) -> (a pixel on the link, its colour)."""
    places = node_places(tab, name)
    shapes = tab[f"#{name}"].evaluate("plot => (plot.layout.shapes ?? []).filter((s) => s.name === 'links')")

    def nearest(point):
        return int(np.linalg.norm(places - point, axis=1).argmin())

    found = {}
    for shape in shapes:
        for outline in shape["path"].split("Z")[:-1]:
            points = np.array(re.findall(r"-?[\d.]+", outline), dtype=float).reshape(-1, 2) * [1, -1]
            if "C" in outline:
                state = nearest(points[1:].mean(axis=0))
                far = points[::3][np.linalg.norm(points[::3] - places[state], axis=1).argmax()]
                found[state, state] = (far, shape["fillcolor"])
            else:
                start, bend, neck = (points[:3] + points[:-4:-1]) / 2
                found[nearest(start), nearest(points[4])] = (
                    (start + 2 * bend + neck) / 4,
                    shape["fillcolor"],
                )
    return found


def drawn_links(tab, name):
    """(from, to) -> "rgba(...)" for every arrow and self-link, by the states' positions."""
    return {link: colour for link, (_, colour) in _outlines(tab, name).items()}


def names(tab, name):
    """The names and values that are written."""
    return [text for text, _ in tab.figure(name).evaluate(_NAME_BOXES)]


def _overlap(a, b):
    """Two rectangles overlap unless one of their sides' directions separates them."""
    sides = [box[k + 1] - box[k] for box in (a, b) for k in (0, 1)]
    return all((a @ side).max() > (b @ side).min() and (b @ side).max() > (a @ side).min() for side in sides)


def unreadable_names(tab, name):
    """The texts that are clipped, or that lie on another."""
    size = tab.figure(name).bounding_box()
    boxes = [(text, np.array(corners)) for text, corners in tab[f"#{name}"].evaluate(_NAME_BOXES)]
    clipped = [
        text
        for text, box in boxes
        if (box < -1).any() or (box > [size["width"] + 1, size["height"] + 1]).any()
    ]
    return clipped + [
        (a, b) for k, (a, one) in enumerate(boxes) for b, two in boxes[:k] if _overlap(one, two)
    ]


def point_at_link(tab, name, start, end):
    x, y = _outlines(tab, name)[start, end][0]
    box = tab[f"#{name}"].bounding_box()
    tab.page.mouse.move(box["x"] + x, box["y"] + y)


def click_link(tab, name, start, end):
    point_at_link(tab, name, start, end)
    tab.page.mouse.down()
    tab.page.mouse.up()
    return tab.settle()
