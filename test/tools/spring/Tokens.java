import org.springframework.security.oauth2.client.endpoint.OAuth2ClientCredentialsGrantRequest;
import org.springframework.security.oauth2.client.endpoint.RestClientClientCredentialsTokenResponseClient;
import org.springframework.security.oauth2.client.registration.ClientRegistrations;
import org.springframework.security.oauth2.core.AuthorizationGrantType;

/** Does what Spring Boot does for `issuer-uri`, and prints a token. The arguments: issuer, client id, secret, scope. */
public class Tokens {
  public static void main(String[] args) {
    var registration = ClientRegistrations.fromIssuerLocation(args[0])
        .registrationId("csc")
        .clientId(args[1])
        .clientSecret(args[2])
        .scope(args[3])
        .authorizationGrantType(AuthorizationGrantType.CLIENT_CREDENTIALS)
        .build();
    var response = new RestClientClientCredentialsTokenResponseClient()
        .getTokenResponse(new OAuth2ClientCredentialsGrantRequest(registration));
    System.out.println(response.getAccessToken().getTokenValue());
  }
}
