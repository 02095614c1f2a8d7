package dev.hashing.traces;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Backends;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/** An application may put a subclass of its own in the place of one of Spring's beans. */
abstract class OwnSubclassesContract {

  @EnableAutoConfiguration
  static class Clients {}

  /** Starts an application with these beans, whose call must work whatever is hashed. */
  static void assertWorks(Class<?> beans, Function<Application, String> nodeThatAnswers) {
    try (Backends backends = new Backends("only")) {
      Map<String, Object> properties = new HashMap<>(backends.asService("orders"));
      properties.put("spring.main.web-application-type", "none");
      properties.put("spring.main.lazy-initialization", true); // the call needs few of the beans
      properties.put("spring.cloud.gateway.server.webflux.enabled", false);
      try (Application application = Application.withStarter(properties, Clients.class, beans)) {
        for (Hashing hashing : Hashing.values()) {
          application.use(hashing);
          assertThat(nodeThatAnswers.apply(application)).as("%s", hashing).isEqualTo("only");
          assertThat(application.hashedCalls() > 0).isEqualTo(hashing.coversTheCalls());
        }
      }
    }
  }
}
