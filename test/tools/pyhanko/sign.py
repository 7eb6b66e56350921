"""Signs document.pdf into signed.pdf through a CSC service. Reads its settings, and writes a refusal, as JSON."""

import asyncio
import json
import sys

import aiohttp
from asn1crypto.algos import SignedDigestAlgorithm
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, fields, signers
from pyhanko.sign.general import SigningError, optimal_pss_params
from pyhanko.sign.signers import csc_signer
from pyhanko.sign.signers.pdf_cms import select_suitable_signing_md
from pyhanko_certvalidator.util import get_pyca_cryptography_hash

settings = json.load(sys.stdin)


class PinAuthorization(csc_signer.CSCAuthorizationManager):
    def __init__(self, session, service, credential):
        super().__init__(service, credential)
        self.session = session

    async def authorize_signature(self, hash_b64s):
        url = self.csc_session_info.endpoint_url("credentials/authorize")
        body = self.format_csc_auth_request(pin=settings.get("pin"), hash_b64s=hash_b64s)
        async with self.session.post(url, headers=self.auth_headers, json=body, raise_for_status=True) as response:
            return self.parse_csc_auth_response(await response.json())


class DigestLengthSaltSigner(csc_signer.CSCSigner):
    """pyHanko asks for the largest PSS salt. KMS has only the digest's length."""

    @property
    def signature_mechanism(self):
        digest = select_suitable_signing_md(self.signing_cert.public_key)
        parameters = optimal_pss_params(self.signing_cert, digest)
        parameters["salt_length"] = get_pyca_cryptography_hash(digest).digest_size
        return SignedDigestAlgorithm({"algorithm": "rsassa_pss", "parameters": parameters})


async def sign(session):
    service = csc_signer.CSCServiceSessionInfo(
        settings["serviceUrl"], settings["credentialID"], settings["token"], settings["apiVersion"]
    )
    credential = await csc_signer.fetch_certs_in_csc_credential(session, service)
    mechanism = settings["mechanism"]
    signer_class = DigestLengthSaltSigner if mechanism == "pss" else csc_signer.CSCSigner
    signer = signer_class(session, PinAuthorization(session, service, credential), prefer_pss=mechanism != "default")

    with open("document.pdf", "rb") as document, open("signed.pdf", "w+b") as signed:
        writer = IncrementalPdfFileWriter(document)
        name = f"pyHanko{len(list(fields.enumerate_sig_fields(writer))) + 1}"
        metadata = PdfSignatureMetadata(field_name=name, subfilter=fields.SigSeedSubFilter.PADES)
        await signers.async_sign_pdf(writer, metadata, signer, output=signed)


async def main():
    # CSCSigner drops the HTTP error and never reads its body, so both are noted as they pass.
    refusals = []

    async def note_refusal(request, handler):
        response = await handler(request)
        if not response.ok:
            refusals.append({"path": request.url.path, "status": response.status, "body": await response.text()})
        return response

    async with aiohttp.ClientSession(middlewares=[note_refusal]) as session:
        try:
            await sign(session)
        except SigningError:
            if not refusals:
                raise
            json.dump(refusals[-1], sys.stdout)


asyncio.run(main())
