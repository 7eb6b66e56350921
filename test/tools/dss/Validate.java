import eu.europa.esig.dss.enumerations.Level;
import eu.europa.esig.dss.model.FileDocument;
import eu.europa.esig.dss.policy.EtsiValidationPolicy;
import eu.europa.esig.dss.policy.EtsiValidationPolicyFactory;
import eu.europa.esig.dss.spi.DSSUtils;
import eu.europa.esig.dss.spi.validation.CommonCertificateVerifier;
import eu.europa.esig.dss.spi.x509.CommonTrustedCertificateSource;
import eu.europa.esig.dss.validation.SignedDocumentValidator;
import java.io.File;
import java.util.List;

/** Takes a PDF and a CA certificate, and prints each signature's format, indication and sub-indication. */
public class Validate {
  public static void main(String[] args) {
    var anchors = new CommonTrustedCertificateSource();
    anchors.addCertificate(DSSUtils.loadCertificate(new File(args[1])));
    var verifier = new CommonCertificateVerifier();
    verifier.setTrustedCertSources(anchors);
    verifier.setAIASource(null);

    // A test CA publishes no revocation data. The rest of the default policy stands.
    var policy = (EtsiValidationPolicy) new EtsiValidationPolicyFactory().loadDefaultValidationPolicy();
    var constraints = policy.getSignatureConstraints().getBasicSignatureConstraints();
    for (var certificate : List.of(constraints.getSigningCertificate(), constraints.getCACertificate())) {
      certificate.getRevocationDataAvailable().setLevel(Level.IGNORE);
      certificate.getAcceptableRevocationDataFound().setLevel(Level.IGNORE);
    }

    var validator = SignedDocumentValidator.fromDocument(new FileDocument(args[0]));
    validator.setCertificateVerifier(verifier);
    var report = validator.validateDocument(policy).getSimpleReport();
    for (var id : report.getSignatureIdList()) {
      var detail = report.getSubIndication(id);
      System.out.printf(
          "signature %s %s %s%n", report.getSignatureFormat(id), report.getIndication(id), detail == null ? "" : detail);
    }
  }
}
