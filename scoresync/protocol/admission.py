"""Who is let in without a key."""

from ipaddress import IPv4Network, IPv6Network
from typing import NamedTuple

from scoresync.protocol.endpoints import is_nearby, is_within


class Admission(NamedTuple):
    is_keyed: bool = False
    allowed: tuple[IPv4Network | IPv6Network, ...] = ()

    def lets_in(self, host: str) -> bool:
        return (not self.is_keyed and is_nearby(host)) or is_within(host, self.allowed)

    @property
    def rule(self) -> str:
        if self.is_keyed:
            return "without the key, only addresses given with --allow are let in"
        return (
            "only loopback, private and link-local addresses are let in, without --key or --allow"
        )
