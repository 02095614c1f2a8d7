package dev.hashing.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.browser.Chromium;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.annotation.DirtiesContext;

/** Uses the live page in headless Chromium, by keyboard alone. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
@DirtiesContext(classMode = DirtiesContext.ClassMode.AFTER_EACH_TEST_METHOD)
class LivePageTest {

  private static final Pattern MOVES =
      Pattern.compile(
          "(\\d+) of 1,000 keys moved; the least possible is (\\d+)\\.$", Pattern.MULTILINE);

  private ChromeDriver browser;

  @BeforeEach
  void open(@LocalServerPort int port) {
    browser = Chromium.start();
    browser.get("http://127.0.0.1:" + port + "/");
    settled();
  }

  @AfterEach
  void close() {
    browser.quit();
  }

  private WebElement find(String selector) {
    return browser.findElement(By.cssSelector(selector));
  }

  private int count(String selector) {
    return browser.findElements(By.cssSelector(selector)).size();
  }

  private String settled() {
    await().atMost(Duration.ofMinutes(2)).until(() -> count("main[aria-busy=false]") == 1);
    return find("#status").getText();
  }

  /** Tabs to a control, types into it, and presses Enter. */
  private String press(String selector, String text) {
    WebElement target = find(selector);
    for (int tabs = 0; !target.equals(browser.switchTo().activeElement()); tabs++) {
      assertThat(tabs).as("Tab reaches %s", selector).isLessThan(100);
      new Actions(browser).sendKeys(Keys.TAB).perform();
    }
    if (target.getTagName().equals("input")) {
      new Actions(browser).keyDown(Keys.CONTROL).sendKeys("a").keyUp(Keys.CONTROL).perform();
    }
    new Actions(browser).sendKeys(text + Keys.ENTER).perform();
    return settled();
  }

  /**
   * Checks that the report and the picture agree on a least possible move, and returns its size.
   */
  private int leastMove(String status) {
    Matcher moves = MOVES.matcher(status);
    assertThat(moves.find()).as(status).isTrue();
    assertThat(count("#keys .moved"))
        .isEqualTo(Integer.parseInt(moves.group(1)))
        .isEqualTo(Integer.parseInt(moves.group(2)));
    return count("#keys .moved");
  }

  @Test
  void everyControlWorksAndReportsWhatMoved() {
    assertThat(count("#keys span")).isEqualTo(1000);
    assertThat(find("#hashing-percent").getText()).isEqualTo("100.0%");
    assertThat(Double.parseDouble(find("#round-robin-rate").getDomProperty("value")))
        .isBetween(0.1, 0.5);
    assertThat(find("#nodes tr:last-child").getText()).contains("node-d", "active", "40.0%");

    press("#lookup input", "user-42");
    String owner =
        find("#keys span:nth-child(43)").getDomAttribute("title").replace("user-42: ", "");
    await().until(() -> find("#lookup-result").getText().contains("belongs to " + owner));

    int joined = leastMove(press("#add input", "node-e"));
    assertThat(joined).isBetween(130, 205);

    assertThat(leastMove(press("[aria-label='Crash node-e']", ""))).isEqualTo(joined);
    assertThat(find("#nodes tr:last-child").getText()).contains("crashed, ejected");
    assertThat(find("#ejections").getText()).startsWith("node-e is ejected as unreachable: ");
    assertThat(leastMove(press("[aria-label='Restart node-e']", ""))).isEqualTo(joined);
    assertThat(leastMove(press("[aria-label='Remove node-e']", ""))).isEqualTo(joined);
    assertThat(leastMove(press("[aria-label='Weight of node-a']", "2.5"))).isPositive();

    String hot = press("#hot-key input", "celebrity");
    assertThat(leastMove(hot)).isZero();
    assertThat(hot)
        .containsPattern(
            "no load bound: node-. 320\\. With a bound of 1.25: node-. \\d+, node-. \\d+");

    find("#strategy select").sendKeys("ring");
    assertThat(press("#strategy button", "")).startsWith("Switch to ring");
    assertThat(count("#keys .moved")).isGreaterThan(500);
    assertThat(leastMove(press("#traffic button", ""))).isZero();
  }

  /** Sets a node's condition, and checks that no key of another node has moved or failed. */
  private String make(String node, String condition) {
    find("[aria-label='Condition of " + node + "']").sendKeys(condition);
    String status = press("[aria-label='Set the condition of " + node + "']", "");
    assertThat(status)
        .startsWith("Make " + node + " " + condition)
        .containsPattern("(?m)^(\\d{3}) of the other nodes' \\1 keys stayed where they were");
    return status;
  }

  private int number(String selector) {
    return Integer.parseInt(find(selector).getText());
  }

  private String keys() {
    return find("#keys").getDomAttribute("aria-label");
  }

  @Test
  void aFailingNodeIsEjectedWithItsReasonAndComesBackButABadKeyEjectsNobody() throws IOException {
    String healthy = keys();
    String bad = press("#bad-key button", "");
    assertThat(bad).contains("200 of 200 requests for “poison” failed", "is active");
    assertThat(leastMove(bad)).isZero();
    assertThat(count("#ejections li")).isZero();

    press("#lookup input", "user-42");
    String failing = make("node-b", "failing");
    assertThat(failing).contains("node-b was ejected as failing: ");
    assertThat(find("#ejections").getText()).startsWith("node-b is ejected as failing: ");
    int moved = leastMove(failing);
    assertThat(moved).isPositive();
    assertThat(count("#keys .failed")).isEqualTo(number("#hashing-failed")).isBetween(5, 50);
    assertThat(number("#round-robin-failed")).isEqualTo(250);
    Files.write(Path.of("target", "live-page.png"), find("body").getScreenshotAs(OutputType.BYTES));

    assertThat(leastMove(make("node-b", "well"))).isEqualTo(moved);
    assertThat(keys()).isEqualTo(healthy);
    assertThat(count("#ejections li")).isZero();
  }

  @Test
  void slowHangingAndFlakyNodesAreEjectedToo() {
    assertThat(make("node-a", "slow")).contains("node-a was ejected as slow: ");
    assertThat(number("#hashing-slow")).isPositive().isLessThan(number("#round-robin-slow") / 2);
    make("node-a", "well");

    assertThat(make("node-b", "hanging")).containsPattern("node-b was ejected as (slow|failing): ");
    assertThat(number("#hashing-failed")).isZero();
    make("node-b", "well");

    assertThat(make("node-d", "flaky")).contains("node-d was ejected as failing: ");
  }

  @Test
  void aRollingRestartFailsWritesOnlyUnderRoundRobin() throws IOException {
    String before = keys();
    String status = press("#rolling-restart button", "");
    Files.write(
        Path.of("target", "rolling-restart.png"), find("body").getScreenshotAs(OutputType.BYTES));

    assertThat(status)
        .contains(
            "Of 400 writes while a node was down, 0 failed under hashing and 100 under round robin");
    assertThat(leastMove(status)).isZero();
    assertThat(keys()).isEqualTo(before);
    assertThat(find("#nodes").getText()).doesNotContain("crashed", "ejected");
  }

  @Test
  void markupStaysTextAndARefusalIsShown() {
    String markup = "<img src=x onerror=\"document.title=1\">";
    assertThat(press("#add input", markup)).startsWith("Add " + markup);
    press("#lookup input", markup + "</p>");
    await().until(() -> find("#lookup-result").getText().contains(markup + "</p>"));

    assertThat(find("#nodes").getText()).contains(markup);
    assertThat(count("img")).isZero();
    assertThat(leastMove(press("#nodes tr:last-child [data-action=remove]", ""))).isPositive();
    assertThat(press("#add input", "node-a")).contains("There is a node 'node-a' already");
  }
}
