"""Signs each file that is named into NAME.signed at PAdES B-B, with key.pem and certificate.pem."""

import sys

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers

signer = signers.SimpleSigner.load("key.pem", "certificate.pem")
if signer is None:
    sys.exit("The key cannot be read")
metadata = signers.PdfSignatureMetadata(field_name="pyHanko", subfilter=fields.SigSeedSubFilter.PADES)

for name in sys.argv[1:]:
    with open(name, "rb") as document, open(f"{name}.signed", "w+b") as signed:
        writer = IncrementalPdfFileWriter(document, strict=False)
        if writer.prev.encrypted:
            writer.encrypt("")
        signers.sign_pdf(writer, metadata, signer, output=signed)
