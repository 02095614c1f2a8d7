package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.StringJoiner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs a real nginx beside a Spring client. */
class NginxTest {

  private static final Path NGINX = Path.of(System.getProperty("hashing.nginx", "/usr/sbin/nginx"));

  @Test
  void bothSendEveryKeyToTheSameBackend(@TempDir Path folder) throws Exception {
    assumeTrue(Files.isExecutable(NGINX), "No nginx at " + NGINX + "; set -Dhashing.nginx");
    try (Backends backends = new Backends("a", "b", "c", "d", "e")) {
      StringBuilder servers = new StringBuilder();
      StringJoiner nodes = new StringJoiner(", ");
      int weight = 1;
      for (Backend backend : backends) {
        servers
            .append("server ")
            .append(backend.address())
            .append(" weight=")
            .append(weight)
            .append(";\n");
        nodes.add("{id: '" + backend.address() + "', weight: " + weight++ + "}");
      }
      int port = Ports.free();
      Files.writeString(
          folder.resolve("nginx.conf"),
          """
          daemon off; master_process off; pid nginx.pid; error_log stderr;
          events {}
          http {
            access_log off;
            client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
            upstream orders { hash $http_x_key consistent; %s }
            server { listen 127.0.0.1:%d; location / { proxy_pass http://orders; } }
          }
          """
              .formatted(servers, port));
      Process nginx =
          new ProcessBuilder(
                  NGINX.toString(), "-p", folder.toString(), "-e", "stderr", "-c", "nginx.conf")
              .redirectErrorStream(true)
              .redirectOutput(folder.resolve("log").toFile())
              .start();
      try (App app =
          new App(
              Registry.of(backends),
              "hashing.services.orders: {key.header: X-Key, strategy: nginx, nodes: ["
                  + nodes
                  + "]}")) {
        await().ignoreExceptions().until(() -> Http.get(port, "/").statusCode() == 200);
        Set<String> reached = new HashSet<>();
        for (int i = 0; i < 1000; i++) {
          String key = (i % 2 == 0 ? "user-" : "a%20b+") + i;
          String node = Http.node(Http.get(port, "/", "X-Key", key));
          assertThat(app.call(key)).as(key).isEqualTo(node);
          reached.add(node);
        }
        assertThat(reached).hasSize(5);
      } finally {
        nginx.destroy();
        nginx.waitFor();
      }
    }
  }
}
