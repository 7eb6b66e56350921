import eu.europa.esig.dss.jaxb.object.Message;
import eu.europa.esig.dss.model.FileDocument;
import eu.europa.esig.dss.service.crl.OnlineCRLSource;
import eu.europa.esig.dss.service.http.commons.CommonsDataLoader;
import eu.europa.esig.dss.service.ocsp.OnlineOCSPSource;
import eu.europa.esig.dss.simplereport.jaxb.XmlTimestamp;
import eu.europa.esig.dss.spi.DSSUtils;
import eu.europa.esig.dss.spi.exception.DSSExternalResourceException;
import eu.europa.esig.dss.spi.policy.SignaturePolicyProvider;
import eu.europa.esig.dss.spi.validation.CommonCertificateVerifier;
import eu.europa.esig.dss.spi.x509.CommonTrustedCertificateSource;
import eu.europa.esig.dss.spi.x509.revocation.crl.ExternalResourcesCRLSource;
import eu.europa.esig.dss.validation.SignedDocumentValidator;
import eu.europa.esig.dss.validation.reports.Reports;
import java.io.File;
import java.net.URI;
import java.util.Arrays;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jose4j.json.JsonUtil;

/** Validates each folder that is named, as dss.ts lays it out, under the default policy. Prints a line for each. */
public class Report {
  public static void main(String[] folders) {
    for (var folder : folders) {
      var reports = validate(new File(folder));
      var signatures = reports.getSimpleReport().getSignatureIdList().stream().map(id -> verdict(reports, id));
      System.out.println("report " + JsonUtil.toJson(Map.of("signatures", signatures.toList())));
    }
  }

  static Reports validate(File folder) {
    var anchors = new CommonTrustedCertificateSource();
    for (var file : filesIn(folder, "anchors")) anchors.addCertificate(DSSUtils.loadCertificate(file));
    var verifier = new CommonCertificateVerifier(true);
    verifier.setTrustedCertSources(anchors);
    verifier.setAIASource(null);
    var crls = filesIn(folder, "crls").stream().map(FileDocument::new).toArray(FileDocument[]::new);
    if (crls.length > 0) verifier.setCrlSource(new ExternalResourcesCRLSource(crls));
    if (new File(folder, "loopback").exists()) {
      verifier.setCrlSource(new OnlineCRLSource(new LoopbackLoader(null)));
      verifier.setOcspSource(new OnlineOCSPSource(new LoopbackLoader("application/ocsp-request")));
    }

    var validator = SignedDocumentValidator.fromDocument(new FileDocument(new File(folder, "signed")));
    validator.setCertificateVerifier(verifier);
    // The default one would fetch a policy from the address that the signature names.
    validator.setSignaturePolicyProvider(new SignaturePolicyProvider());
    for (var file : filesIn(folder, "content")) validator.setDetachedContents(List.of(new FileDocument(file)));
    for (var file : filesIn(folder, "at")) validator.setValidationTime(new Date(Long.parseLong(file.getName())));
    return validator.validateDocument();
  }

  static Map<String, Object> verdict(Reports reports, String id) {
    var simple = reports.getSimpleReport();
    var signature = reports.getDiagnosticData().getSignatureById(id);
    var verdict = new HashMap<String, Object>();
    verdict.put("format", simple.getSignatureFormat(id).toString());
    verdict.put("indication", simple.getIndication(id).toString());
    verdict.put("subIndication", Objects.toString(simple.getSubIndication(id), null));
    verdict.put("timestamps", simple.getSignatureTimestamps(id).stream().map(each -> verdict(reports, each)).toList());
    verdict.put("errors", simple.getAdESValidationErrors(id).stream().map(Message::getValue).toList());
    verdict.put("warnings", simple.getAdESValidationWarnings(id).stream().map(Message::getValue).toList());
    verdict.put("structureFaults", signature.getStructuralValidationMessages());
    verdict.put("commitments", signature.getCommitmentTypeIndications().stream().map(c -> c.getIdentifier()).toList());
    verdict.put("roles", signature.getClaimedRoles().stream().map(role -> role.getRole()).toList());
    verdict.put("reason", signature.getReason());
    verdict.put("city", signature.getLocation() != null ? signature.getLocation() : signature.getCity());
    verdict.put("policy", signature.isPolicyPresent() ? signature.getPolicyId() : null);
    var permission = signature.getDocMDPPermissions();
    verdict.put("certifies", permission == null ? null : permission.getCode());
    verdict.values().removeIf(Objects::isNull);
    return verdict;
  }

  static Map<String, Object> verdict(Reports reports, XmlTimestamp timestamp) {
    var type = reports.getDiagnosticData().getTimestampById(timestamp.getId()).getType();
    var warnings = reports.getSimpleReport().getAdESValidationWarnings(timestamp.getId());
    return Map.of(
        "type", type.toString(),
        "indication", timestamp.getIndication().toString(),
        "warnings", warnings.stream().map(Message::getValue).toList());
  }

  static List<File> filesIn(File folder, String name) {
    var files = new File(folder, name).listFiles();
    return files == null ? List.of() : Arrays.asList(files);
  }

  /** Whatever address a certificate names, a test asks only its own servers. */
  static class LoopbackLoader extends CommonsDataLoader {
    LoopbackLoader(String contentType) {
      super(contentType);
      setRedirectsEnabled(false);
    }

    @Override
    public byte[] get(String url) {
      return super.get(onLoopback(url));
    }

    @Override
    public byte[] post(String url, byte[] content) {
      return super.post(onLoopback(url), content);
    }

    static String onLoopback(String url) {
      var host = String.valueOf(URI.create(url).getHost());
      if (host.equals("127.0.0.1") || host.equals("localhost")) return url;
      throw new DSSExternalResourceException("Not on loopback: " + url);
    }
  }
}
