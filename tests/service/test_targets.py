"""The rule on addresses, as arithmetic. Nothing here can open a socket; test_webhooks.py has the connections."""

import socket
from ipaddress import ip_address

import pytest

from depm_store.settings import Settings
from depm_worker.targets import RefusedTargetError, allowed_addresses, is_allowed

REFUSED = """
0.0.0.0 127.0.0.1 127.9.9.9 10.0.0.1 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 192.0.0.100 198.18.0.1 224.0.0.1
240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%1 fc00::1 fec0::1 ff0e::1 ::10.0.0.1 ::ffff:127.0.0.1
64:ff9b::10.0.0.1 64:ff9b:1::1 2002:a00:1::1 2001::1
"""
PUBLIC = "172.32.0.1 100.128.0.1 2400::1 ::ffff:172.32.0.1 64:ff9b::172.32.0.1"


@pytest.fixture(autouse=True)
def no_sockets(monkeypatch):
    for name in ("socket", "getaddrinfo"):
        monkeypatch.setattr(socket, name, None)


def passing(addresses, allowed=""):
    networks = Settings(webhook_allowed_networks=allowed).webhook_allowed_networks
    return [address for address in addresses.split() if is_allowed(ip_address(address), networks)]


def test_only_public_addresses_pass_by_default():
    assert passing(REFUSED + PUBLIC) == PUBLIC.split()


def test_the_operator_opens_just_the_networks_listed():
    expected = ["127.0.0.1", "10.0.0.1", "fc00::1", "::ffff:127.0.0.1", "64:ff9b::10.0.0.1"]
    assert passing(REFUSED, "10.0.0.0/8, 127.0.0.1,fc00::/7") == expected


def test_of_a_name_s_addresses_only_the_allowed_are_kept(monkeypatch):
    answers = [(0, 0, 0, "", (address, 0)) for address in ("::1", "127.0.0.1")]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: answers)
    networks = Settings(webhook_allowed_networks="127.0.0.1").webhook_allowed_networks
    assert allowed_addresses(b"receiver.test", networks) == [ip_address("127.0.0.1")]
    with pytest.raises(RefusedTargetError):
        allowed_addresses(b"receiver.test", [])
