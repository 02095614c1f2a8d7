package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Backends;
import org.junit.jupiter.api.Test;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;

class HealthResetTest {

  @Test
  void aResetBringsAnEjectedNodeBackAndItCanBeEjectedAgain() {
    try (Backends backends = new Backends("a", "b", "c");
        App app = new App(Registry.of(backends), App.ORDERS + App.NO_RETRIES + App.CACHED)) {
      HealthReset health = app.bean(HealthReset.class);
      health.reset();
      assertThat(app.bean(LoadBalancerClientFactory.class).getContextNames()).isEmpty();

      backends.get("b").answerWith(503);
      for (int round = 0; round < 2; round++) {
        App.KEYS.subList(0, 60).forEach(app::call);
        assertThat(app.state("b")).isEqualTo("ejected");

        health.reset();
        assertThat(app.state("b")).isEqualTo("active");
        assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
      }
    }
  }
}
