"""Serves Certomancer on loopback, with the keys in the working directory.

It prints its port. Each line of input is then a whole configuration, and is answered with the certificates in it.
"""

import json
import logging
import sys
import threading
from datetime import UTC, datetime
from pathlib import Path

from asn1crypto import pem
from certomancer.integrations.animator import Animator, AnimatorArchStore
from certomancer.registry import ArchLabel, CertLabel, CertomancerConfig
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from werkzeug.serving import make_server
from werkzeug.wrappers import Request

FURTHER_ENTRIES = int(sys.argv[1])
architectures = {}
long_crls = {}
animator = Animator(AnimatorArchStore(architectures), with_web_ui=False, allow_time_override=True)


def lengthened(crl):
    """Certomancer lists only what it has issued, and would take many minutes to issue that many certificates."""
    entry = x509.RevokedCertificateBuilder().revocation_date(crl.last_update_utc)
    further = [entry.serial_number(2**120 + number).build() for number in range(FURTHER_ENTRIES)]
    builder = x509.CertificateRevocationListBuilder(
        crl.issuer, crl.last_update_utc, crl.next_update_utc, list(crl.extensions), further + list(crl)
    )
    key = serialization.load_pem_private_key(Path("ca.pem").read_bytes(), None)
    return builder.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.DER)


@Request.application
def application(request):
    if request.path.startswith("/t/ocsp/"):
        # Left alone it writes fractions of a second, which RFC 5280 forbids, and for which pdfsig distrusts a signer.
        request.environ["HTTP_X_CERTOMANCER_FAKE_TIME"] = datetime.now(UTC).isoformat(timespec="seconds")
    response = animator.dispatch(request)
    if request.path == "/t/crls/ca/latest.crl" and FURTHER_ENTRIES:
        crl = x509.load_der_x509_crl(response.get_data())
        if crl.tbs_certlist_bytes not in long_crls:
            long_crls[crl.tbs_certlist_bytes] = lengthened(crl)
        response.set_data(long_crls[crl.tbs_certlist_bytes])
    return response


logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = make_server("127.0.0.1", 0, application, threaded=True)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(server.server_port, flush=True)

for line in sys.stdin:
    config = json.loads(line)
    specs = config["pki-architectures"]["t"]["certs"]
    for label, spec in specs.items():
        # Issuing it again would give it another signature.
        if Path(f"{label}.cer").exists():
            spec["certificate-file"] = f"{label}.cer"
    architecture = CertomancerConfig(config, key_search_dir=".", config_search_dir=".").get_pki_arch(ArchLabel("t"))
    certificates = {label: architecture.get_cert(CertLabel(label)).dump() for label in specs}
    for label, der in certificates.items():
        Path(f"{label}.cer").write_bytes(der)
    architectures[ArchLabel("t")] = architecture
    if FURTHER_ENTRIES:
        # Made now, so that no caller runs into its deadline while it waits for the CRL.
        application(Request.from_values("/t/crls/ca/latest.crl").environ, lambda *_: None)
    pems = {label: pem.armor("CERTIFICATE", der).decode() for label, der in certificates.items()}
    print(json.dumps(pems), flush=True)
