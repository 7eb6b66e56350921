import eu.europa.ec.eudi.rqes.*
import java.net.URI
import java.security.KeyStore
import java.security.cert.CertificateFactory
import java.time.Instant
import java.util.Base64
import javax.net.ssl.SSLContext
import javax.net.ssl.TrustManagerFactory
import kotlinx.serialization.json.*

// Talks to eu-wallet.ts in lines of JSON: it reads the request, asks for each browser visit, and writes the result.

fun receive() = Json.parseToJsonElement(readln()).jsonObject

fun send(message: JsonObjectBuilder.() -> Unit) = println(buildJsonObject(message))

fun JsonObject.text(name: String) = getValue(name).jsonPrimitive.content

fun JsonObject.flag(name: String) = getValue(name).jsonPrimitive.boolean

fun visit(request: AuthorizationRequestPrepared): Pair<AuthorizationCode, String> {
    send { put("visit", request.authorizationCodeURL.toString()) }
    val redirect = receive()
    check("code" in redirect) { "The redirect has no code: $redirect" }
    return AuthorizationCode(redirect.text("code")) to redirect.text("state")
}

fun trustOnly(pem: String) {
    val anchors = KeyStore.getInstance(KeyStore.getDefaultType()).apply {
        load(null)
        setCertificateEntry("service", CertificateFactory.getInstance("X.509").generateCertificate(pem.byteInputStream()))
    }
    val trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm()).apply { init(anchors) }
    SSLContext.setDefault(SSLContext.getInstance("TLS").apply { init(null, trust.trustManagers, null) })
}

fun configOf(request: JsonObject) = CSCClientConfig(
    client = when {
        "clientSecret" in request ->
            OAuth2Client.Confidential.ClientSecretBasic(request.text("clientId"), request.text("clientSecret"))
        else -> OAuth2Client.Public(request.text("clientId"))
    },
    authFlowRedirectionURI = URI(request.text("redirectUri")),
    // Required, but never called: the hashes are given.
    scaBaseURL = URI(request.text("baseUrl")).toURL(),
    parUsage = if (request.flag("par")) ParUsage.Required else ParUsage.Never,
    rarUsage = if (request.flag("rar")) RarUsage.IfSupported else RarUsage.Never,
)

fun digestsOf(request: JsonObject) = DocumentDigestList(
    request.getValue("documents").jsonArray.map { it.jsonObject }.map {
        DocumentDigest(Digest(it.text("hash")), it.text("label"))
    },
    HashAlgorithmOID(request.text("hashAlgorithmOID")),
    Instant.now(),
)

suspend fun CSCClient.sign(request: JsonObject) {
    val login = prepareServiceAuthorizationRequest().getOrThrow()
    val service = visit(login.value).let { (code, state) -> login.authorizeWithAuthorizationCode(code, state) }

    val id = CredentialID(request.text("credentialID"))
    val listed = service.getOrThrow().listCredentials(CredentialsListRequest()).getOrThrow().map { it.credentialID }
    check(id in listed) { "credentials/list gave $listed, without $id" }

    val digests = digestsOf(request)
    val subject = CredentialAuthorizationSubject(CredentialRef.ByCredentialID(id), digests, digests.documentDigests.size)
    val approval = prepareCredentialAuthorizationRequest(subject).getOrThrow()
    val (code, state) = visit(approval.authorizationRequestPrepared)
    val credential = approval.authorizeWithAuthorizationCode(code, state).getOrThrow()

    val algorithm = SigningAlgorithmOID(request.text("signAlgo"))
    val signed = when (credential) {
        is CredentialAuthorized.SCAL1 -> credential.signHash(digests, algorithm)
        is CredentialAuthorized.SCAL2 -> credential.signHash(algorithm)
    }.getOrThrow()
    val leaf = checkNotNull(credential.credentialCertificate.certificates).first()
    send {
        putJsonArray("signatures") { signed.signatures.forEach { add(it.value) } }
        put("certificate", Base64.getEncoder().encodeToString(leaf.encoded))
    }
}

suspend fun main() {
    val request = receive()
    trustOnly(request.text("tlsCertificatePem"))
    CSCClient.oauth2(configOf(request), "${request.text("baseUrl")}/csc/v2").getOrThrow().sign(request)
}
