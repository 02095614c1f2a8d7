package dev.hashing.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Cookie;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/**
 * The gateway's cookies in Chromium, to which every host here is this machine. It treats those
 * under localhost as it does HTTPS, and those under test as plain HTTP.
 */
@EnabledIfSystemProperty(named = "browser", matches = "true")
@EnabledIfSystemProperty(named = "boot.version", matches = "4.*")
class BrowserTest extends Fleet {
  private static final String ORDERS = "hashing.services.orders.";

  private final RawNode otherSite = new RawNode("x");
  private ChromeDriver browser;

  @Override
  protected Class<?> application() {
    return ReactiveApplication.class;
  }

  @Override
  protected Map<String, Object> properties() {
    return Map.of();
  }

  @Override
  protected List<Way> ways() {
    return List.of();
  }

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow();
  }

  @BeforeAll
  void openBrowser() {
    ChromeOptions options = new ChromeOptions().setBinary(onPath("chromium"));
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP *.test 127.0.0.1, MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    // An iframe gets cookies only in a browser that allows those of third parties.
    options.setExperimentalOption("prefs", Map.of("profile.cookie_controls_mode", 0));
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build(),
            options);
  }

  @AfterAll
  void closeBrowser() {
    browser.quit();
    otherSite.close();
  }

  private void configure(String... settings) {
    browser.executeCdpCommand("Network.clearBrowserCookies", Map.of());
    nodes.forEach(node -> node.answerBy(RawNode.status(200, "Content-Type: text/html")));
    app.hashAfresh(
        Stream.of(settings)
            .map(setting -> setting.split("=", 2))
            .collect(Collectors.toMap(pair -> ORDERS + pair[0], pair -> pair[1])));
  }

  private String shop(String host) {
    return "http://" + host + ":" + app.port() + GatewayWay.path(Around.NOTHING, Way.Limit.NONE);
  }

  private String text() {
    return browser.findElement(By.tagName("body")).getText();
  }

  private String visit(String host) {
    browser.get(shop(host));
    return text();
  }

  private void visitOtherSite(String host, String html) {
    otherSite.answerBy(
        (node, caller) ->
            RawNode.send(
                caller,
                RawNode.head(200, "Content-Length: " + html.length(), "Content-Type: text/html")
                    + html));
    browser.get("http://" + host + ":" + otherSite.port() + "/");
  }

  @ParameterizedTest
  @CsvSource({
    "localhost, pin.cookie=node",
    "test, pin.cookie=node",
    "localhost, key.cookie=node key.create=true",
    "test, key.cookie=node key.create=true"
  })
  void aReturnFromAPaymentPageLeavesTheCookieAlone(String top, String settings) {
    configure(settings.split(" "));
    String host = "www.shop." + top;
    String node = visit(host);
    String cookie = browser.manage().getCookieNamed("node").getValue();

    visitOtherSite(
        "www.bank." + top,
        "<form method=post action='" + shop(host) + "'><button>Back</button></form>");
    browser.findElement(By.tagName("button")).click();
    eventually(() -> browser.getCurrentUrl().equals(shop(host)));

    assertThat(nodes.stream().flatMap(each -> each.takeReceived().stream()))
        .extracting(RawNode.Received::method)
        .containsOnlyOnce("POST");
    assertThat(visit(host)).isEqualTo(node);
    assertThat(browser.manage().getCookieNamed("node").getValue()).isEqualTo(cookie);
  }

  @ParameterizedTest
  @CsvSource({"none, 1", "lax, 3"})
  void anIframeKeepsItsNodeWithSameSiteNone(String sameSite, int reached) {
    configure("pin.cookie=node", "cookies.same-site=" + sameSite);
    Set<String> answers = new HashSet<>();
    for (int i = 0; i < 3; i++) {
      visitOtherSite(
          "www.portal.localhost", "<iframe src='" + shop("www.shop.localhost") + "'></iframe>");
      browser.switchTo().frame(0);
      answers.add(text());
      browser.switchTo().defaultContent();
    }
    assertThat(answers).hasSize(reached).allMatch(answer -> answer.matches("[abc]\\."));
  }

  @ParameterizedTest
  @CsvSource({"cookies.domain=shop.test, 1", "cookies.path=/, 3"})
  void subdomainsShareANodeWithADomain(String setting, int reached) {
    configure("pin.cookie=node", setting);
    assertThat(Stream.of("www", "cart", "help").map(name -> visit(name + ".shop.test")).distinct())
        .hasSize(reached);
  }

  @Test
  void aPinInUseIsRenewed() {
    configure("pin.cookie=node", "pin.max-age=1h");
    String node = visit("www.shop.test");
    Cookie first = browser.manage().getCookieNamed("node");
    // The browser counts an hour from each renewal by its own clock, in whole seconds.
    eventually(
        () -> {
          app.clock().advance(Duration.ofMinutes(30));
          assertThat(visit("www.shop.test")).isEqualTo(node);
          return browser
              .manage()
              .getCookieNamed("node")
              .getExpiry()
              .toInstant()
              .isAfter(first.getExpiry().toInstant());
        });
  }
}
