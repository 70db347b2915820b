"""The few links that carry most runs into the chosen states, with no loop among them."""

from typing import TypedDict

import numpy as np

from inference_core import Reach

_LINKS_FOR_A_STAGE, _THINNEST = 2.5, 0.02


class Route(TypedDict):
    #: Places in `names`.
    origin: int
    end: int
    #: Of the runs that get there, those that take this link. Where there are loops it is approximate.
    share: float


class Routes(TypedDict):
    #: The first `targets` of them are the states to reach.
    names: list[str]
    targets: int
    links: list[Route]


def main_routes(found: Reach, stages: int) -> Routes:
    """Grown backward from the targets, by the widest link into what is already drawn."""
    most = round(_LINKS_FOR_A_STAGE * stages)
    net = (found.routes - found.routes.T).tocsc()
    entered = np.asarray(found.routes.sum(axis=0))[found.states]
    drawn = found.states[np.argsort(-entered, kind="stable")[: np.count_nonzero(entered)]][:most].tolist()
    targets, links = len(drawn), dict[tuple[int, int], float]()

    def into(state: int) -> list[tuple[float, int, int]]:
        span = slice(*net.indptr[state : state + 2])
        origins, flows = net.indices[span][net.data[span] > 0], net.data[span][net.data[span] > 0]
        # Runs that go round a longer loop enter again and again, but are to count once.
        entering = np.fmin(flows.sum(), found.through[state] - found.origins[state])
        shares = flows / flows.sum() * entering
        return [(share, k, state) for share, k in zip(shares.tolist(), origins.tolist(), strict=True)]

    offered = [link for state in drawn for link in into(state)]
    while offered and len(links) < most:
        offered.sort()
        share, origin, end = offered.pop()
        if share <= _THINNEST * max(links.values(), default=0):
            break
        if _fits([*links, (origin, end)], stages):
            links[origin, end] = share
            if origin not in drawn:
                drawn.append(origin)
                offered += into(origin)
    return {
        "names": [found.chain.labels[k] for k in drawn],
        "targets": targets,
        "links": [
            {"origin": drawn.index(origin), "end": drawn.index(end), "share": share}
            for (origin, end), share in links.items()
        ],
    }


def _fits(links: list[tuple[int, int]], stages: int) -> bool:
    """Whether no walk along them is too long to draw, as one round a loop would be."""
    ends = {origin for origin, _ in links}
    for _ in range(stages + 1):
        ends = {end for origin, end in links if origin in ends}
    return not ends
