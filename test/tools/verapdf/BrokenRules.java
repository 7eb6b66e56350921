import java.io.File;
import java.util.stream.Collectors;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

/** Takes pairs of a flavour and a file, and prints a line for each with the rules that the file breaks. */
public class BrokenRules {
  public static void main(String[] args) throws Exception {
    VeraGreenfieldFoundryProvider.initialise();
    for (int at = 0; at < args.length; at += 2) {
      var flavour = PDFAFlavour.byFlavourId(args[at]);
      try (var parser = Foundries.defaultInstance().createParser(new File(args[at + 1]), flavour)) {
        var result = Foundries.defaultInstance().createValidator(flavour, false).validate(parser);
        var rules = result.getFailedChecks().keySet().stream().map(id -> id.getClause() + "-" + id.getTestNumber());
        System.out.println("broken:" + rules.sorted().collect(Collectors.joining(" ")));
      }
    }
  }
}
