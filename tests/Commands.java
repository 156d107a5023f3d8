import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.hopscore.cli.Main;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.Method;
import java.util.List;

/**
 * Runs command after command in one JVM, which spares the tests a start for each. A line of input
 * is the arguments, and the answer is the status, the output and the messages, all in JSON.
 */
final class Commands {
  public static void main(String[] unused) throws Exception {
    System.setProperty("io.netty.noUnsafe", "false");
    System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "warn");
    Method run =
        Main.class.getDeclaredMethod("run", String[].class, PrintStream.class, PrintStream.class);
    run.setAccessible(true);
    ObjectMapper json = new ObjectMapper();
    PrintStream answers = new PrintStream(System.out, true, UTF_8);
    BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      ByteArrayOutputStream err = new ByteArrayOutputStream();
      System.setErr(new PrintStream(err, true, UTF_8));
      String[] arguments = json.readValue(line, String[].class);
      Object status = run.invoke(null, arguments, new PrintStream(out, true, UTF_8), System.err);
      answers.println(
          json.writeValueAsString(List.of(status, out.toString(UTF_8), err.toString(UTF_8))));
    }
  }
}
