"""API Gateway lets the binary media type */* match every request, and LocalStack lets it match none.

A client that accepts anything, as validators do when they fetch a CRL, would get base64 text. So a request for the
built-in CA's files, the logo or a shown document is given a type that LocalStack does match. One with no Accept
header is left as it is, since API Gateway may not answer it in bytes either.
"""

from localstack.aws import handlers
from localstack.aws.api import RequestContext

_BINARY_FILES = ("/ca/certificate", "/ca/crl", "/logo", "/oauth2/document")


def _name_a_binary_type(chain: object, context: RequestContext, response: object) -> None:
    request = context.request
    is_binary_file = request.path.startswith("/_aws/execute-api/") and request.path.endswith(_BINARY_FILES)
    if is_binary_file and request.headers.get("Accept", "").strip():
        request.headers["Accept"] = "application/octet-stream"


def register() -> None:
    handlers.preprocess_request.append(_name_a_binary_type)
