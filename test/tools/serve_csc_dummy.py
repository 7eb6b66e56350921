"""Serves certomancer-csc-dummy on loopback with one RSA-2048 and one P-256 key, and prints its port."""

import socket
import sys
from pathlib import Path

from aiohttp import web
from certomancer.registry import CertomancerConfig
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from csc_dummy.csc_dummy_server import CSCWithCertomancer, DummyServiceParams

directory = Path(sys.argv[1])
keys = {"rsa": rsa.generate_private_key(65537, 2048), "ec": ec.generate_private_key(ec.SECP256R1())}
for name, key in keys.items():
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (directory / f"{name}.pem").write_bytes(pem)

validity = {"valid-from": "2020-01-01T00:00:00+0000", "valid-to": "2100-01-01T00:00:00+0000"}
architecture = {
    "keyset": "bench",
    "entities": {name: {"common-name": name} for name in keys},
    "certs": {name: {"subject": name, "issuer": name, "validity": validity} for name in keys},
}
config = {
    "keysets": {"bench": {"keys": {name: {"path": f"{name}.pem"} for name in keys}}},
    "pki-architectures": {"bench": architecture},
}
peer = CSCWithCertomancer(
    CertomancerConfig(config, key_search_dir=str(directory)), service_params=DummyServiceParams(multisign=100)
)
peer.register_routes()
listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1], flush=True)
web.run_app(peer.app, sock=listener, print=None)
