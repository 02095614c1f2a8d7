package dev.hashing.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cloud.gateway.server.mvc.config.GatewayMvcProperties;
import org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;
import org.springframework.web.servlet.function.ServerResponse;

/** Gateway MVC with a {@link ProxyExchange} of the application's own. */
class OwnExchangeTest {
  private abstract static class Contract extends Fleet {
    @Override
    protected Map<String, Object> properties() {
      return ServletFaultsTest.PROPERTIES;
    }

    @Override
    protected List<Way> ways() {
      return List.of(new GatewayWay("Gateway MVC", "jdk", app.port()));
    }

    abstract boolean warns();

    @ParameterizedTest
    @CsvSource({"REFUSES", "RESETS", "ANSWERS_503", "CUTS_THE_BODY"})
    void aSickNodeIsEjected(Fault fault) {
      Way way = ways().get(0);
      fault.strike(a);
      assertThat(
              ejects(
                  way,
                  "orders",
                  key ->
                      outcome(way, new Way.Sent("GET", key, null, Around.NOTHING, Way.Limit.NONE))))
          .isTrue();
      assertThat(app.warnings())
          .hasSize(warns() ? 1 : 0)
          .allMatch(warning -> warning.contains("ProxyExchange"));
    }
  }

  @Import(ServletApplication.class)
  static class WithALambda {
    @Bean
    @Primary
    ProxyExchange own(GatewayMvcProperties properties) {
      ProxyExchange springs = ServletApplication.springsExchange(properties);
      return request -> springs.exchange(request);
    }
  }

  @Import(ServletApplication.class)
  static class WithAFinalClass {
    private record Own(ProxyExchange inner) implements ProxyExchange {
      @Override
      public ServerResponse exchange(ProxyExchange.Request request) {
        return inner.exchange(request);
      }
    }

    @Bean
    @Primary
    ProxyExchange own(GatewayMvcProperties properties) {
      return new Own(ServletApplication.springsExchange(properties));
    }
  }

  @Nested
  class Lambda extends Contract {
    @Override
    protected Class<?> application() {
      return WithALambda.class;
    }

    @Override
    boolean warns() {
      return false;
    }
  }

  @Nested
  class FinalClass extends Contract {
    @Override
    protected Class<?> application() {
      return WithAFinalClass.class;
    }

    @Override
    boolean warns() {
      return true;
    }
  }
}
