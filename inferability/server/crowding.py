"""Keeps waitress open to newcomers. Phones that poll a class never go idle, and would hold every place."""

from typing import Any

from waitress.channel import HTTPChannel

_CROWDED = 0.75


class YieldingChannel(HTTPChannel):
    """Near the limit on connections, each is closed after its answer. Its browser then opens another."""

    def service(self) -> None:
        server: Any = self.server
        request: Any = self.requests[0]
        if len(server.active_channels) > _CROWDED * server.adj.connection_limit:
            request.headers["CONNECTION"] = "close"
        super().service()
