"""Writes pyHanko's verdict on each signature of document.pdf as JSON, with ca.pem as the only trust anchor."""

import json
import sys

from pyhanko.keys import load_certs_from_pemder
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext


def verdict(signature):
    context = ValidationContext(trust_roots=list(load_certs_from_pemder(["ca.pem"])), allow_fetching=False)
    status = validate_pdf_signature(signature, context)
    return {
        "fieldName": signature.field_name,
        "valid": status.intact and status.valid,
        "trusted": status.trusted,
        "accepted": status.bottom_line,
        "mechanism": status.pkcs7_signature_mechanism,
        "summary": status.summary(),
    }


with open("document.pdf", "rb") as document:
    json.dump([verdict(signature) for signature in PdfFileReader(document).embedded_regular_signatures], sys.stdout)
