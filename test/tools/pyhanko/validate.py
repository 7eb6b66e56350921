"""Writes pyHanko's verdict on each signature of each PDF as JSON, with ca.pem as the only trust anchor."""

import json
import sys

from pyhanko.keys import load_certs_from_pemder
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

settings = json.load(sys.stdin)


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
        "permission": signature.docmdp_level and signature.docmdp_level.value,
        "locks": signature.fieldmdp and signature.fieldmdp.action.value,
    }


def verdicts(name):
    with open(name, "rb") as document:
        reader = PdfFileReader(document, strict=settings["strict"])
        if reader.encrypted:
            reader.decrypt("")
        return [verdict(signature) for signature in reader.embedded_regular_signatures]


json.dump([verdicts(name) for name in settings["names"]], sys.stdout)
