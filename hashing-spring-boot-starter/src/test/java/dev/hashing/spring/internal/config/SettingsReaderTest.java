package dev.hashing.spring.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

class SettingsReaderTest {

  private static final String YAML =
      """
      hashing:
        defaults:
          ejection:
            max-time: 10m
        services:
          order-service:
            strategy: rendezvous-table
            key:
              - header: X-Key
            missing-key: reject
            nodes:
              - id: "[::1]:80"
                weight: 2
      """;

  private static final String PROPERTIES =
      """
      hashing.defaults.ejection.maxTime=600s
      hashing.services.Order-Service.strategy=Rendezvous_Table
      hashing.services.order-service.key.header=X-Key\s
      hashing.services[order-service].missing_key=REJECT
      hashing.services.order-service.nodes[0].id=[::1]:80
      hashing.services.order-service.nodes[0].weight=2.0
      """;

  private static PropertySource<?> yaml(String text) throws IOException {
    return new YamlPropertySourceLoader()
        .load("yaml", new ByteArrayResource(text.getBytes(UTF_8), "application.yml"))
        .get(0);
  }

  private static PropertySource<?> properties(String text) throws IOException {
    return properties(text.getBytes(UTF_8));
  }

  private static PropertySource<?> properties(byte[] bytes) throws IOException {
    ByteArrayResource file =
        new ByteArrayResource(bytes) {
          @Override
          public String getFilename() {
            return "application.properties";
          }
        };
    return new PropertiesPropertySourceLoader().load("properties", file).get(0);
  }

  private static PropertySource<?> variables(String text) {
    Map<String, Object> variables = new LinkedHashMap<>();
    text.lines()
        .forEach(
            line ->
                variables.put(
                    line.substring(0, line.indexOf('=')), line.substring(line.indexOf('=') + 1)));
    return new SystemEnvironmentPropertySource("variables", variables);
  }

  /** The first source wins. */
  private static HashingSettings read(PropertySource<?>... sources) {
    ConfigurableEnvironment environment = new AbstractEnvironment() {};
    Arrays.stream(sources).forEach(environment.getPropertySources()::addLast);
    return SettingsReader.read(environment, false);
  }

  static Stream<PropertySource<?>> spellings() throws IOException {
    return Stream.of(
        yaml("\uFEFF" + YAML.replace("\n", "\r\n")),
        yaml(YAML.replace("weight: 2", "weight: \" 2 \"").replace("- header", "  header")),
        yaml(YAML.replace("X-Key", "${name:X-Key}")),
        properties(PROPERTIES),
        properties("\uFEFF" + PROPERTIES.replace("\n", "\r\n")),
        variables(
            """
            HASHING_DEFAULTS_EJECTION_MAXTIME=10m
            HASHING_SERVICES_ORDERSERVICE_STRATEGY=RENDEZVOUS_TABLE
            HASHING_SERVICES_ORDERSERVICE_KEY_0_HEADER=X-Key
            HASHING_SERVICES_ORDER_SERVICE_MISSING_KEY=reject
            HASHING_SERVICES_ORDERSERVICE_NODES_0_ID=[::1]:80
            HASHING_SERVICES_ORDERSERVICE_NODES_0_WEIGHT=2
            HASHING_SERVICE_HOST=set by Kubernetes
            HASHING_SERVICE_SERVICE_HOST=set by Kubernetes
            HASHING_SERVICE_URL=another library's
            HASHING_KEY=another library's
            """));
  }

  @ParameterizedTest
  @MethodSource("spellings")
  void everySpellingMeansTheSame(PropertySource<?> source) throws IOException {
    ServiceSettings expected = read(yaml(YAML)).of("order-service");
    assertThat(expected.weights()).isEqualTo(Map.of("[::1]:80", 2.0));
    assertThat(expected.properties().ejection())
        .isEqualTo(
            new HashingProperties.Ejection(
                true,
                5,
                Duration.ofSeconds(5),
                Duration.ofMinutes(10),
                50,
                Set.of(500, 502, 503, 504),
                null));

    HashingSettings settings = read(source);
    assertThat(settings.of("ORDER-SERVICE").properties()).isEqualTo(expected.properties());
    assertThat(settings.names()).hasSize(1);
    assertThat(settings.of("other")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"HRW", "hrw", "Rendezvous"})
  void rendezvousHasOtherNames(String name) throws IOException {
    assertThat(
            read(yaml(YAML.replace("rendezvous-table", name)))
                .of("order-service")
                .strategy()
                .name())
        .isEqualTo("rendezvous");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{orders: }", "{orders: {}}", "[users, orders]", "'users, orders'"})
  void aServiceMayHaveNoSettingsOfItsOwn(String services) throws IOException {
    HashingSettings settings =
        read(yaml("hashing: {defaults.key.cookie: sid, services: " + services + "}"));
    assertThat(settings.of("orders").properties().key())
        .map(HashingProperties.Key::cookie)
        .containsExactly("sid");
  }

  @Test
  void anOverrideCanStopOneServiceBeingHashed() throws IOException {
    PropertySource<?> base = yaml("hashing: {defaults.key.header: X, services: [a, b]}");
    assertThat(read(variables("HASHING_SERVICES=a"), base).names()).containsExactly("a");

    HashingSettings allButB =
        read(variables("HASHING_SERVICES_B_ENABLED=false\nHASHING_ALL_SERVICES=true"), base);
    assertThat(allButB.of("b")).isNull();
    assertThat(allButB.of("c")).isNotNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"'429, 503'", "[429, 503]", "['503', 429, 503]"})
  void statusesMayHaveCommasOrBeAListAndComeWholeFromOneSource(String statuses) throws IOException {
    PropertySource<?> file =
        yaml(
            "hashing: {defaults.ejection.statuses: [500, 501, 502], services.o: {key.header: X, ejection.statuses: "
                + statuses
                + "}}");
    assertThat(read(file).of("o").properties().ejection().statuses()).containsOnly(429, 503);
    assertThat(
            read(variables("HASHING_SERVICES_O_EJECTION_STATUSES=504"), file)
                .of("o")
                .properties()
                .ejection()
                .statuses())
        .containsOnly(504);
  }

  @Test
  void aNodesUriServesAsItsId() throws IOException {
    assertThat(
            read(yaml(YAML.replace("[::1]:80", "http://Host:80/"))).of("order-service").weights())
        .containsOnlyKeys("host:80");
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void aMisspeltVariableIsReadAgainstTheListedServices(CapturedOutput log) throws IOException {
    PropertySource<?> base = yaml("hashing: {defaults.key.header: X, services: user-service}");
    assertThatThrownBy(() -> read(variables("HASHING_SERVICES_USER_SERVICE_STRATGY=ring"), base))
        .hasMessageContaining("'hashing.services.user-service.strategy'");
    read(variables("HASHING_SERVICES_USER_SERVICE_HASH_STRATEGY=ring"), base);
    assertThat(log).contains("is read as a setting of a service 'user-service-hash'");
  }

  @Test
  void aDottedNameWorksInBrackets() throws IOException {
    assertThat(read(yaml("hashing:\n services:\n  \"[a.b]\":\n   key.header: X")).names())
        .containsExactly("a.b");
  }

  @Test
  void aServiceInheritsSettingBySettingAndListsWhole() throws IOException {
    HashingProperties.Service service =
        read(
                variables(
                    "HASHING_SERVICES_MYORDERS_EJECTION_FAILURES=9\nHASHING_SERVICES_MYORDERS_KEY_QUERY=q"),
                yaml(
                    """
                    hashing:
                      defaults: {warm-up: 1m, strategy: ring, points-per-weight: 9, ejection: {failures: 2, time: 1s}, key: [header: A]}
                      services:
                        my-orders: {warm-up: , strategy: hrw, ejection.failures: 3, key: [header: B, header: C]}
                    """))
            .of("my-orders")
            .properties();

    assertThat(service.ejection().failures()).isEqualTo(9);
    assertThat(service.ejection().time()).hasSeconds(1);
    assertThat(service.warmUp()).isNull();
    assertThat(service.key()).map(HashingProperties.Key::query).containsExactly("q");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      services.o.stratgy: ring | services.o.stratgy | Did you mean 'hashing.services.o.strategy'?
      services.o.ejection.failure: 3 | services.o.ejection.failure | 'hashing.services.o.ejection.failures'
      services.o.ejecton.time: 3s | services.o.ejecton.time | 'hashing.services.o.ejection.time'
      services.o.key: [{header: A}, {cooky: B}] | services.o.key[1].cooky | 'hashing.services.o.key[1].cookie'
      services.o.nodes: [{id: a, wieght: 1}] | services.o.nodes[0].wieght | 'hashing.services.o.nodes[0].weight'
      service.o.strategy: ring | service.o.strategy | 'hashing.services.o.strategy'
      orders.strategy: ring | orders.strategy | 'hashing.services.orders.strategy'
      strategy: ring | strategy | 'hashing.defaults.strategy'
      enabld: false | enabld | 'hashing.enabled'
      all-service: true | all-service | 'hashing.all-services'
      enabled: maybe | enabled | true or false
      services.o.strategy: rendevous | services.o.strategy | Did you mean 'rendezvous'?
      services.o.retry: never | services.o.retry | next-node, same-node
      services.strategy: ring | services.strategy | hashing.services.NAME.SETTING
      services: [{o: {strategy: ring}}] | services[0].o.strategy | as a map
      services.o.header: X | services.o.header | 'hashing.services.o.key[0].header'
      services.o.key.param: X | services.o.key.param | header, cookie, query
      services.o.weights.a: 2 | services.o.weights.a | weight-metadata, nodes
      services.o.ring.slots: 2 | services.o.ring.slots | 'hashing.services.o.slots'
      services.o.ejecton.enabled: no | services.o.ejecton.enabled | Did you mean 'hashing.services.o.ejection.enabled'
      services.o.warm-up: 60 | services.o.warm-up | with its unit
      services.o.key.cookie: 'a, b' | services.o.key.cookie | one cookie
      services.o.key.header: '"X-User"' | services.o.key.header | Remove the quotes
      services.o.key.cookie: "'sid'" | services.o.key.cookie | Remove the quotes
      services.o.key.header: X-User\u00A0 | services.o.key.header | one header
      services.o.key.cookie: sid\u00A0 | services.o.key.cookie | one cookie
      services.o.key.query: 'a,b' | services.o.key.query | one query parameter
      services.o.key.path: 'http://o/{id}' | services.o.key.path | the path alone
      services.o.key.path: '/users?id={id}' | services.o.key.path | the path alone
      colour: red | colour | The choices are
      services.o.key: X-User | services.o.key | 'key[0].header'
      services.o.key: [] | services.o.key | HashKeyResolver
      services.o.key: [{header: }] | services.o.key[0].header | Name the header
      services.o.key: {header: A, cookie: B} | services.o.key.header | one source in each entry
      services.o.key.header: 'A, B' | services.o.key.header | one header
      services.o.key.path: '/users/**' | services.o.key.path | captures nothing
      services.o.key.path: '/users/{id' | services.o.key.path | Correct the pattern
      services.o.key: {header: A, forwarded-header: B} | services.o.key.forwarded-header | client-address
      services.o.nodes: [{id: a, weight: -1}] | services.o.nodes[0].weight | 0 or more
      services.o.nodes: [{id: a, weight: '1,5'}] | services.o.nodes[0].weight | with a point
      services.o.nodes: [{id: a, weight: '1 5'}] | services.o.nodes[0].weight | with a point
      services.o.nodes: [{id: a, weight: .inf}] | services.o.nodes[0].weight | Write a number
      services.o.nodes: [{id: a}] | services.o.nodes[0].id | an id and a weight
      services.o.nodes: {a: 2} | services.o.nodes.a | as a list
      services.o.nodes: [{id: 'A:1', weight: 1}, {id: 'a:1', weight: 1}] | services.o.nodes[1].id | listed twice
      services.o: {strategy: nginx, nodes: [{id: a, weight: 1.5}]} | services.o.nodes[0].weight | whole weights
      services.o.bounded-load.factor: 1 | services.o.bounded-load.factor | above 1
      services.o.ejection.time: 10m | services.o.ejection.time | max-time
      services.o.ejection.max-percent: 101 | services.o.ejection.max-percent | 1 to 100
      services.o.ejection.failures: 2.5 | services.o.ejection.failures | whole number
      services.o.ejection.statuses: 5xx | services.o.ejection.statuses | whole number
      services.o.ejection.statuses: [200] | services.o.ejection.statuses[0] | from 400 to 599
      services.o.ejection.slow-factor: 1 | services.o.ejection.slow-factor | above 1
      services.o.max-nodes-per-key: 0 | services.o.max-nodes-per-key | 1 or more
      services.o.prefer.value: eu | services.o.prefer.value | Give both
      services.o.prefer: eu | services.o.prefer | prefer.metadata
      services.o.warm-up: soon | services.o.warm-up | such as 500ms
      services.o.node-id: 'metadata:' | services.o.node-id | metadata:NAME
      services.o.slots: 1024 | services.o.slots | set the strategy to rendezvous-table
      services.o: {strategy: rendezvous-table, slots: 1000} | services.o.slots | power of two
      services.o: {warmUp: 1s, warm-up: 2s} | services.o.warm-up | Keep one
      services.a.b.strategy: ring | services.a.b.strategy | "[a.b]"
      services.a.b.c.key.header: X | services.a.b.c.key.header | "[a.b.c]"
      services.a.b: '' | services.a.b | "[a.b]"
      """)
  void aMistakeNamesThePropertyItsOriginAndTheFix(String mistake, String property, String fix)
      throws IOException {
    PropertySource<?> source = yaml("hashing:\n  defaults.key.header: X\n  " + mistake);
    PropertySource<?> hashed = variables("HASHING_SERVICES=carts");
    InvalidSettingsException error =
        (InvalidSettingsException) catchThrowable(() -> read(source, hashed));

    assertThat(error.problems())
        .singleElement()
        .satisfies(
            problem -> {
              assertThat(problem.property()).isEqualTo("hashing." + property);
              assertThat(problem.origin()).contains("application.yml", "- 3:");
              assertThat(problem.fix()).contains(fix);
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16LE", "UTF-16BE"})
  @ExtendWith(OutputCaptureExtension.class)
  void aFileThatBootCannotDecodeBringsOneWarning(String encoding, CapturedOutput log)
      throws IOException {
    assertThat(read(properties(("\uFEFF" + PROPERTIES).getBytes(encoding))).names()).isEmpty();
    assertThat(log.getAll()).containsOnlyOnce("Save it as UTF-8");
  }

  @Test
  void aGapInAListLosesNothing() throws IOException {
    PropertySource<?> file =
        properties(
            "hashing.services.o.key[10].header=B\nhashing.services.o.key[2].header=A\nhashing.services.o.key=");
    assertThat(read(file).of("o").properties().key())
        .map(HashingProperties.Key::header)
        .containsExactly("A", "B");
  }

  @Test
  void aFileTellsServicesApartByTheirDashes() throws IOException {
    HashingSettings settings =
        read(yaml("hashing.services: {a-b.key.header: X, ab.key.header: Y}"));
    assertThat(settings.of("A-B").keys().get(0).value()).isEqualTo("X");
    assertThat(settings.of("ab").keys().get(0).value()).isEqualTo("Y");
    assertThat(settings.of("a_b")).isNull();
  }

  @Test
  void mistakesInVariablesAreReportedTogether() {
    assertThatThrownBy(
            () ->
                read(
                    variables(
                        "HASHING_SERVICES_ORDERS_STRATGY=ring\nHASHING_ENABLD=false\nHASHING_ALL_SERVICE=true")))
        .hasMessageContainingAll(
            "HASHING_SERVICES_ORDERS_STRATGY",
            "'hashing.services.orders.strategy'",
            "'hashing.enabled'",
            "'hashing.all-services'");
  }

  @Test
  void hashingEverythingNeedsADefaultKey() {
    assertThatThrownBy(() -> read(variables("HASHING_ALLSERVICES=true")))
        .hasMessageContainingAll("HASHING_ALLSERVICES", "no key source");
  }

  @ParameterizedTest
  @CsvSource({
    "0:0:0:0:0:0:0:0, ::",
    "[::0001], ::1",
    "1:0:0:0:0:0:0:0, 1::",
    "2001:DB8:0:0:1:0:0:1, 2001:db8::1:0:0:1",
    "1:0:2:3:4:5:6:7, 1:0:2:3:4:5:6:7",
    "10:0:0:1:0:0:0:5, 10:0:0:1::5",
    "fe80:0::1%eth0, fe80::1%eth0",
    "::ffff:127.0.0.1, 127.0.0.1",
    "1:::2, 1:::2"
  })
  void anIpv6HostHasOneSpelling(String written, String canonical) {
    assertThat(Addresses.host(written)).isEqualTo(canonical);
  }
}
