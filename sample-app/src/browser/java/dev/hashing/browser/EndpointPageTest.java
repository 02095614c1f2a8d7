package dev.hashing.browser;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.springframework.boot.WebApplicationType;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.config.annotation.web.reactive.EnableWebFluxSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.client.RestClient;

/** Uses the page of the {@code hashingui} endpoint in headless Chromium. */
class EndpointPageTest {
  private static final Placement ORDERS =
      Strategy.rendezvous()
          .place(
              List.of(
                  Node.of("orders-1"),
                  Node.of("orders-2"),
                  Node.of("orders-3"),
                  Node.of("orders-4", 2)));

  @AutoClose("quit")
  private static final ChromeDriver BROWSER = Chromium.start();

  /** A login, Spring Security's default headers, and a policy that forbids inline code. */
  @EnableWebSecurity
  static class Login {
    @Bean
    SecurityFilterChain chain(HttpSecurity http) {
      return http.authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
          .formLogin(Customizer.withDefaults())
          .headers(
              headers ->
                  headers.contentSecurityPolicy(
                      policy -> policy.policyDirectives("default-src 'self'")))
          .build();
    }

    @Bean
    UserDetailsService users() {
      return new InMemoryUserDetailsManager(User.withUsername("ops").password("{noop}ops").build());
    }
  }

  @EnableWebFluxSecurity
  static class DefaultHeaders {
    @Bean
    SecurityWebFilterChain chain(ServerHttpSecurity http) {
      return http.build();
    }
  }

  static class NoSecurity {}

  private static WebElement find(String selector) {
    return BROWSER.findElement(By.cssSelector(selector));
  }

  private static int count(String selector) {
    return BROWSER.findElements(By.cssSelector(selector)).size();
  }

  /** Waits until an element is visible and has these texts. */
  private static void shows(String selector, String... texts) {
    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(find(selector).getText()).contains(texts));
  }

  private static void enter(String selector, String text) {
    find(selector).sendKeys(Keys.chord(Keys.CONTROL, "a"), text, Keys.ENTER);
  }

  private static void choose(String service) {
    find("#service [value=" + service + "]").click();
    await().atMost(Duration.ofMinutes(1)).until(() -> BROWSER.getTitle().startsWith(service));
  }

  private static void resize(int width) {
    BROWSER.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of(
            "width",
            width,
            "height",
            width < 500 ? 2600 : 1700,
            "deviceScaleFactor",
            1,
            "mobile",
            false));
  }

  /** Checks that nothing sticks out sideways, and leaves a picture in target. */
  private static void fits(int width, String picture) throws IOException {
    resize(width);
    BROWSER.executeScript("document.activeElement.blur()");
    assertThat((Long) BROWSER.executeScript("return document.documentElement.scrollWidth"))
        .as(picture)
        .isLessThanOrEqualTo(width);
    Files.write(
        Path.of("target", picture + ".png"), find("body").getScreenshotAs(OutputType.BYTES));
    resize(1180);
  }

  /** Sends 500 orders: 30% for one key, 10% for another, and 4% for a third. */
  private static void traffic(Shop shop) {
    for (int i = 0; i < 500; i++) {
      shop.order(
          i % 10 < 3
              ? "acme"
              : i % 10 == 3 ? "globex" : i % 50 / 2 == 2 ? "initech" : "tenant-" + i);
    }
  }

  @Test
  void showsEveryServiceOnMvcBehindALoginAndUnderOtherPaths() throws IOException {
    try (Shop shop =
        new Shop(
            WebApplicationType.SERVLET,
            Login.class,
            "server.servlet.context-path=/shop",
            "management.endpoints.web.base-path=/ops/internal",
            "management.endpoints.web.path-mapping.hashing=data/placement",
            "management.endpoints.web.path-mapping.hashingui=pages/balancer")) {
      resize(1180);
      BROWSER.get(shop.url("/shop/ops/internal/pages/balancer"));
      find("#username").sendKeys("ops");
      enter("#password", "ops");

      showsASickNodeAndHotKeys(shop);
      answersQuestions();
      fits(1180, "endpoint-page");
      fits(360, "endpoint-page-phone");
      markupStaysText(shop);
      staysUsableWithAThousandNodes();

      BROWSER.navigate().refresh();
      shows("#node-count", "1,000");
      BROWSER.manage().deleteAllCookies();
      shows("#problem", "sign in");
    }
  }

  private static void showsASickNodeAndHotKeys(Shop shop) {
    shows("#nodes tbody", "orders-5", "drained");
    shows("#warnings", "'orders-6' matches no instance");
    shows("#hot-hint", "No request had a key");
    assertThat(find("#fingerprint").getText()).isEqualTo(ORDERS.fingerprint());

    traffic(shop);
    shows("#nodes tbody", "orders-3", "ejected as failing: ", "20.0%");
    shows("#states", "1 ejected", "1 drained");
    shows("#hot-keys li:first-child", "acme", "owned by " + ORDERS.owner("acme").id(), "30.0%");
    String loads =
        "return [...document.querySelectorAll('[data-field=load]')].reduce((sum, cell) => sum + parseFloat(cell.textContent), 0)";
    assertThat(((Number) BROWSER.executeScript(loads)).doubleValue()).isBetween(99.5, 100.5);
  }

  private static void answersQuestions() {
    String key =
        IntStream.range(0, 100)
            .mapToObj(i -> "tenant-" + i)
            .filter(tenant -> ORDERS.owner(tenant).id().equals("orders-3"))
            .findFirst()
            .orElseThrow();
    enter("#lookup input", key);
    shows("#lookup-result", "belongs to orders-3", "it reaches " + ORDERS.ranking(key).get(1).id());

    enter("#preview input", "orders-1=many");
    shows("#preview-result", "bad weight for 'orders-1'");
    enter("#preview input", "orders-1=0, orders-7=1");
    shows("#preview-result", "33.3% of keys would move", "least possible is 20.0%", "to orders-7");
    enter("#preview input", "orders-1=0");
    shows("#preview-result", "20.0% of keys would move");
  }

  private static void markupStaysText(Shop shop) throws IOException {
    IntStream.range(0, 50).forEach(i -> shop.order(Shop.MARKUP));
    shows("#hot-keys", Shop.MARKUP);
    assertThat(count("img")).isZero();

    choose("strange");
    assertThat(find("#lookup-result").getText()).isEmpty();
    shows("#nodes", Shop.MARKUP);
    shows("#warnings", "<img src=warning>");
    shows("#hot-hint", "hashing.services.strange.hot-keys");
    enter("#lookup input", "<img src=key>");
    shows("#lookup-result", "<img src=key>", Shop.MARKUP);
    enter("#preview input", "<img refused>");
    shows("#preview-result", "<img refused>");
    enter("#preview input", "<img src=new>=1");
    shows("#preview-result", "to <img src=new>", Shop.MARKUP);
    assertThat(count("img")).isZero();
    fits(360, "endpoint-page-markup");
  }

  private static void staysUsableWithAThousandNodes() throws IOException {
    choose("search");
    shows("#shown", "Showing 12 of 1,000 nodes");
    shows("#nodes tbody", "search-250", "drained");
    assertThat(count("#fleet span")).isEqualTo(1000);
    enter("#preview input", "search-1=0");
    shows("#preview-result", "0.10% of keys would move", "Smaller moves not shown: 989");
    fits(1180, "endpoint-page-large");
    fits(360, "endpoint-page-large-phone");

    find("#more").click();
    assertThat(count("#nodes tbody")).isEqualTo(112);
    find("#order [value=share]").click();
    shows("#nodes tbody", "search-1\n", "active");
    enter("#filter", "SEARCH-777");
    shows("#nodes", "search-777", "0.10%");
    assertThat(count("#nodes tbody")).isEqualTo(1);
  }

  @Test
  void worksOnWebFluxAndSaysWhenTheApplicationIsGone() {
    try (Shop shop = new Shop(WebApplicationType.REACTIVE, DefaultHeaders.class)) {
      RestClient.create()
          .get()
          .uri(shop.url("/actuator/hashingui/page.js"))
          .exchange(
              (request, response) ->
                  assertThat(response.getHeaders().getFirst("X-Content-Type-Options"))
                      .isEqualTo("nosniff"));
      BROWSER.get(shop.url("/actuator/hashingui"));
      shows("#nodes", "orders-4", "40.0%");
      assertThat(find("main").getCssValue("display")).isEqualTo("grid");
      enter("#lookup input", "a,b & c+");
      shows("#lookup-result", "belongs to " + ORDERS.owner("a,b & c+").id());
    }
    shows("#problem", "could not be read");
  }

  @Test
  void showsNoDataButTheFixWhenTheJsonEndpointIsNotExposed() {
    try (Shop shop =
        new Shop(
            WebApplicationType.SERVLET,
            NoSecurity.class,
            "management.server.address=127.0.0.1",
            "management.server.port=0",
            "management.endpoints.web.base-path=/",
            "management.endpoints.web.exposure.include=hashingui")) {
      BROWSER.get(shop.url("/hashingui"));
      shows("#problem", "not exposed", "management.endpoints.web.exposure.include");
      assertThat(BROWSER.getPageSource()).doesNotContain("orders");
    }
  }
}
