"""Fails unless each PDF that is named passes, with the root ca.pem and the CRLs in the folder. It asks nobody."""

import sys
from pathlib import Path

from pyhanko.keys import load_certs_from_pemder
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

context = ValidationContext(
    trust_roots=list(load_certs_from_pemder(["ca.pem"])),
    crls=[path.read_bytes() for path in Path().glob("*.crl")],
    revocation_mode="require",
    allow_fetching=False,
)
for name in sys.argv[1:]:
    with open(name, "rb") as document:
        [signature] = PdfFileReader(document).embedded_regular_signatures
        status = validate_pdf_signature(signature, context)
        if not status.bottom_line:
            sys.exit(f"{name}: {status.summary()}")
