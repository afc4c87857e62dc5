"""Which addresses a webhook may reach. Nothing here connects to any."""

import socket
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

_GLOBAL_UNICAST = IPv6Network("2000::/3")
_NAT64 = IPv6Network("64:ff9b::/96")
_SPECIAL = IPv4Network("192.0.0.0/24"), IPv6Network("2002::/16")
"""Protocol assignments and 6to4 tunnels, which only some releases of Python count as private."""


class RefusedTargetError(Exception):
    """The host has no address that a webhook may reach."""


def is_allowed(address: Address, allowed: Sequence[Network]) -> bool:
    """Whether it is on the public internet, or in one of the operator's networks."""
    if isinstance(address, IPv6Address) and (address.ipv4_mapped or address in _NAT64):
        address = IPv4Address(address.packed[-4:])
    if any(address in network for network in allowed):
        return True
    unicast = address in _GLOBAL_UNICAST if address.version == 6 else not address.is_multicast
    return unicast and address.is_global and not any(address in network for network in _SPECIAL)


def allowed_addresses(host: bytes, allowed: Sequence[Network]) -> list[Address]:
    """Connect to one of these, never to the name: a second look-up could give another answer."""
    answers = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    found = list(dict.fromkeys(ip_address(answer[4][0]) for answer in answers))
    if kept := [address for address in found if is_allowed(address, allowed)]:
        return kept
    raise RefusedTargetError(
        f"{', '.join(map(str, found))} is not a public address; "
        "use another URL, or ask the operator to add it to DEPM_WEBHOOK_ALLOWED_NETWORKS"
    )
