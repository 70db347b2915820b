"""The link that students open, which must work from their phones and not only on the teacher's computer."""

import ipaddress
import socket
from typing import TypedDict
from urllib.parse import urlsplit

from callbacks.tasks.shared.sharing import qr_image

# Adapters of containers, virtual machines and tunnels, which no phone can reach.
_VIRTUAL = ("br-", "bridge", "docker", "tun", "utun", "vbox", "veth", "virbr", "virtualbox", "vm", "wg")


class Invitation(TypedDict):
    link: str
    #: Its QR code, as a data URI.
    image: str
    #: Whether it works only on the teacher's computer.
    local: bool


def invitations(origin: str, path: str, *, listening: str, visitor: str) -> list[Invitation]:
    """The likeliest first. `origin` comes from the teacher's browser, which alone knows it behind a proxy."""
    parts, origins = urlsplit(origin), [origin]
    local = _is_own(parts.hostname or "")
    # In a container the visitor is not on loopback, and our addresses are not the computer's.
    if local and listening == "0.0.0.0" and _is_own(visitor) and (addresses := network_addresses()):
        port = "".join(parts.netloc.rpartition("]")[2].partition(":")[1:])
        origins, local = [f"{parts.scheme}://{address}{port}" for address in addresses], False
    return [{"link": each + path, "image": qr_image(each + path), "local": local} for each in origins]


def network_addresses() -> list[str]:
    import psutil

    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (name.lower().startswith(_VIRTUAL), each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET
    ]
    return [
        address
        for _, address in sorted(found, key=lambda pair: pair[0])
        if not (_is_own(address) or ipaddress.ip_address(address).is_link_local)
    ]


def _is_own(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified
