import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import javax.security.auth.x500.X500Principal;

/** Takes names and prints one verdict per line. Text travels as base64, which no locale or line break can disturb. */
public class ParseNames {
  public static void main(String[] names) {
    for (var name : names) {
      try {
        print("name", new X500Principal(new String(Base64.getDecoder().decode(name), UTF_8)).getName());
      } catch (IllegalArgumentException error) {
        print("error", error.getMessage());
      }
    }
  }

  static void print(String kind, String text) {
    System.out.println(kind + " " + Base64.getEncoder().encodeToString(text.getBytes(UTF_8)));
  }
}
