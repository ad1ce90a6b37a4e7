"""Opens the Zenoh sessions of both ends: their endpoints, mutual TLS and access lists."""

import json
import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from ipaddress import IPv4Address
from typing import Any

import zenoh

from cav_coordinator.errors import InputError
from cav_coordinator.link.credentials import (
    AUTHORITY,
    CERTIFICATE,
    KEY,
    Credentials,
    car_name,
    roadside_name,
)
from cav_coordinator.link.limits import LEASE, MAX_CARS

MAX_TRANSPORT_BYTES = 1 << 24  # Zenoh discards a larger message before it is whole
_ENDPOINT = re.compile(r"(?:tls/)?((?:[\w.-]+|\[[\w:.%]+\]):(\d{1,5}))", re.ASCII)


def uplink(serial: int) -> str:
    return f"car/{serial}/up"


def downlink(serial: int) -> str:
    return f"car/{serial}/down"


def endpoint(address: str) -> str:
    """Zenoh's form of an address. Its own options are refused, as they can turn TLS off."""
    match = _ENDPOINT.fullmatch(address)
    if not (match and 0 < int(match[2]) < 1 << 16) or _is_mistyped(match[1].rpartition(":")[0]):
        raise InputError(f"an address must be HOST:PORT, not {address[:200]!r}")
    return f"tls/{match[1]}"


def _is_mistyped(host: str) -> bool:
    """Numbers that are no IPv4 address. Zenoh would look them up as a name, without end."""
    with suppress(ValueError):
        IPv4Address(host)
        return False
    return bool(re.fullmatch(r"[\d.]+", host))


def open_router(own: Credentials, address: str, serials: Iterable[int]) -> zenoh.Session:
    """The roadside's session, in which the holder of each serial can use its two keys only."""
    config = _config(own, "listen", {car_name(n): (uplink(n), downlink(n)) for n in serials})
    config |= {"mode": "router", "listen": {"endpoints": [endpoint(address)]}}
    return _open(config, f"cannot listen on {address}")


def open_client(own: Credentials, address: str) -> zenoh.Session:
    return _open(client_config(own, address), f"cannot connect to {address}")


def client_config(own: Credentials, address: str) -> dict[str, Any]:
    """A car's. As a peer it opens at once, and connects in the background for as long as it lives.

    It knows the roadside by its certificate's common name, so the address may change.
    """
    keys = downlink(own.serial), uplink(own.serial)
    config = _config(own, "connect", {roadside_name(own.site): keys})
    config["transport"]["link"]["tls"]["verify_name_on_connect"] = False
    retry = {"period_init_ms": 100, "period_max_ms": 500, "period_increase_factor": 2}
    return config | {
        "mode": "peer",
        "listen": {"endpoints": []},
        "connect": {"endpoints": [endpoint(address)], "retry": retry},
        "open": {"return_conditions": {"connect_scouted": False, "declares": False}},
    }


def close(session: zenoh.Session) -> None:
    with suppress(zenoh.ZError):  # it gives up on an end that no longer answers
        session.close()


def subscribe(
    session: zenoh.Session, key: str, hear: Callable[[zenoh.Sample], None]
) -> "zenoh.Subscriber[None]":
    """`hear` runs on Zenoh's own thread, so that no queue lies between."""
    return session.declare_subscriber(key, zenoh.handlers.Callback(hear, indirect=False))


def publisher(session: zenoh.Session, key: str) -> zenoh.Publisher:
    """It sends at once; or not at all, if the connection is backed up."""
    drop = zenoh.CongestionControl.DROP
    return session.declare_publisher(key, express=True, congestion_control=drop)


def _config(own: Credentials, role: str, peers: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    pem = {name: b64encode(content).decode() for name, content in own.files().items()}
    tls = {
        "root_ca_certificate_base64": pem[AUTHORITY],
        f"{role}_certificate_base64": pem[CERTIFICATE],
        f"{role}_private_key_base64": pem[KEY],
        "enable_mtls": True,
        "close_link_on_expiration": True,
    }
    # A car that reads nothing holds up the others for a millisecond at most.
    drop = {"wait_before_drop": 1000, "max_wait_before_drop_fragments": 1000}
    queue = {"size": {"data": 16}, "congestion_control": {"drop": drop}}
    lease = round(LEASE * 1e3)
    return {
        "scouting": {"multicast": {"enabled": False}, "gossip": {"enabled": False}, "delay": 0},
        "timestamping": {"enabled": False},
        "access_control": _access_list(peers),
        "transport": {
            "shared_memory": {"enabled": False},
            "unicast": {"open_timeout": lease, "accept_timeout": lease, "max_sessions": MAX_CARS},
            "link": {
                "protocols": ["tls"],
                "tls": tls,
                "rx": {"max_message_size": MAX_TRANSPORT_BYTES},
                "tx": {"lease": lease, "queue": queue},
            },
        },
    }


def _access_list(peers: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    """`peers` gives, by common name, the one key that each may write and the one it may read."""
    rules, policies = [], []
    for name, (writes, reads) in peers.items():
        allowed = {
            f"{name}: {message} {flow}": (message, flow, key)
            for message, flow, key in (
                ("put", "ingress", writes),
                ("declare_subscriber", "egress", writes),
                ("put", "egress", reads),
                ("declare_subscriber", "ingress", reads),
            )
        }
        rules += [
            {"id": rule, "permission": "allow", "messages": [m], "flows": [f], "key_exprs": [k]}
            for rule, (m, f, k) in allowed.items()
        ]
        policies.append({"subjects": [name], "rules": list(allowed)})
    return {
        "enabled": True,
        "default_permission": "deny",
        "subjects": [{"id": name, "cert_common_names": [name]} for name in peers],
        "rules": rules,
        "policies": policies,
    }


def _open(config: Mapping[str, Any], failure: str) -> zenoh.Session:
    try:
        return zenoh.open(zenoh.Config.from_json5(json.dumps(config)))
    except zenoh.ZError as error:
        # Zenoh may quote an endpoint with its options, and the private key is among those.
        cause = re.sub(r"#\S*| at /\S+\.rs:\d+\.?", "", str(error))
        raise InputError(f"{failure}: {cause}") from None
