"""Keeps this process on loopback.

LocalStack listens on every interface whatever GATEWAY_LISTEN says, and downloads parts of itself on first use.
"""

import ipaddress
import socket
from collections.abc import Callable
from typing import Any

LOOPBACK = {socket.AF_INET: "127.0.0.1", socket.AF_INET6: "::1"}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def require_loopback(host: str) -> None:
    if not is_loopback(host):
        raise socket.gaierror(socket.EAI_NONAME, f"LocalStack is kept on loopback, so it cannot reach {host}")


def bound_to_loopback(bind: Callable[..., None]) -> Callable[..., None]:
    def wrapper(self: socket.socket, address: Any) -> None:
        bind(self, (LOOPBACK[self.family], *address[1:]) if self.family in LOOPBACK else address)

    return wrapper


def connected_to_loopback[T](connect: Callable[..., T]) -> Callable[..., T]:
    def wrapper(self: socket.socket, address: Any) -> T:
        if self.family in LOOPBACK:
            require_loopback(address[0])
        return connect(self, address)

    return wrapper


def resolved_on_loopback[T](resolve: Callable[..., T]) -> Callable[..., T]:
    def wrapper(host: str | None, *args: Any, **kwargs: Any) -> T:
        require_loopback(host or "localhost")
        return resolve(host, *args, **kwargs)

    return wrapper


def confine() -> None:
    socket.socket.bind = bound_to_loopback(socket.socket.bind)
    socket.socket.connect = connected_to_loopback(socket.socket.connect)
    socket.socket.connect_ex = connected_to_loopback(socket.socket.connect_ex)
    socket.getaddrinfo = resolved_on_loopback(socket.getaddrinfo)
    socket.gethostbyname = resolved_on_loopback(socket.gethostbyname)
