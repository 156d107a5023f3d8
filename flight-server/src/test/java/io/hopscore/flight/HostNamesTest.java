package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.auth.ListenerConfig;
import io.hopscore.cli.Main;
import io.hopscore.client.HopscoreClient;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The addresses that the Java client takes. */
class HostNamesTest {
  /** Only a JVM of its own can be given a file of host names. */
  @Test
  void aNameMayHaveAnUnderscore(@TempDir Path directory) throws Exception {
    Path hosts = Files.writeString(directory.resolve("hosts"), "127.0.0.1 score_db_1\n");
    try (Engine engine = new Engine(directory.resolve("store"), Options.defaults());
        Server server = new Server(engine, ListenerConfig.LOCAL, 0)) {
      Process client =
          new ProcessBuilder(
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "--add-opens=java.base/java.nio=ALL-UNNAMED",
                  "-Djdk.net.hosts.file=" + hosts,
                  "-cp",
                  System.getProperty("java.class.path"),
                  Main.class.getName(),
                  "query",
                  "SELECT 7 AS n",
                  "--format=csv",
                  "--server=score_db_1:" + server.uri().getPort())
              .redirectErrorStream(true)
              .start();
      assertThat(new String(client.getInputStream().readAllBytes(), UTF_8)).endsWith("n\n7\n");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a_b", "a_b:0", "a_b:65536", "a b:1", "http://a_b:1", "grpc://:1"})
  void aMistakeIsNamed(String address) {
    assertThatThrownBy(() -> HopscoreClient.to(address)).hasMessageContaining("must look like");
  }
}
