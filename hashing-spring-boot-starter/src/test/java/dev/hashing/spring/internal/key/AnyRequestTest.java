package dev.hashing.spring.internal.key;

import static dev.hashing.spring.Texts.assertLinear;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import dev.hashing.spring.Texts;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Whatever a caller sends gives the right key or none, in time that is linear in its size. */
class AnyRequestTest {

  private static final int CASES = 2_000;
  private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");
  private static final JsonMapper JSON = new JsonMapper();

  private static String decodedOnce(String bytes) {
    return ESCAPE
        .matcher(bytes)
        .replaceAll(
            escape -> Matcher.quoteReplacement("" + (char) Integer.parseInt(escape.group(1), 16)));
  }

  @Test
  void escapesAreDecodedAsBySearchAndReplace() {
    Texts texts = new Texts(1, "%", "%", "%25", "25", "2", "5", "4", "1", "%3", "f", "F", "g");
    for (int i = 0; i < CASES; i++) {
      byte[] bytes = texts.next(12).getBytes(UTF_8);
      String once = decodedOnce(new String(bytes, ISO_8859_1));
      String fully = once;
      while (ESCAPE.matcher(fully).find()) {
        fully = decodedOnce(fully);
      }
      assertThat(KeyCodec.decode(bytes.clone(), false)).isEqualTo(once.getBytes(ISO_8859_1));
      assertThat(KeyCodec.decode(bytes.clone(), true)).isEqualTo(fully.getBytes(ISO_8859_1));
    }
  }

  @Test
  void anyTextIsOneKeyFromEverySourceAndInTheLookup() {
    Texts texts = new Texts(2, "a", "%", "%41", "+", "/", "\"", "\\", ";", "=", "&", "~");
    for (String cut : List.of("", ", max-length: 4")) {
      Keys keys =
          new Keys(
              "key: [{header: K@}, {cookie: k@}, {query: k@}, {claim: k@}, {body: /k@}]"
                  .replace("@", cut));
      for (int i = 0; i < CASES; i++) {
        String text = new String(("x" + texts.next(8)).getBytes(UTF_8), UTF_8);
        String json = JSON.writeValueAsString(Map.of("k", text));
        keys.attributes.clear();
        assertThat(
                List.of(
                    keys.of("K", Http.encode(text)),
                    keys.of("Cookie", "k=" + Http.encode(text)),
                    keys.at("/?k=" + Http.encode(text)),
                    keys.of("Authorization", Keys.bearer(json)),
                    keys.ofBody(json)))
            .as(text)
            .containsOnly(keys.lookUp(text));
      }
    }
  }

  @Test
  void aPrefixIsWholeCodePointsAndIsBoundedForAnyBytes() {
    Texts texts = new Texts(3, "a", "é", "€", "😀");
    Random random = new Random(3);
    for (int i = 0; i < CASES; i++) {
      String text = new String(texts.next(8).getBytes(UTF_8), UTF_8);
      int length = 1 + random.nextInt(8);
      assertThat(new String(Prefix.cut(text.getBytes(UTF_8), length), UTF_8).codePoints().toArray())
          .isEqualTo(text.codePoints().limit(length).toArray());
      byte[] bytes = new byte[40];
      random.nextBytes(bytes);
      assertThat(bytes).startsWith(Prefix.cut(bytes, length));
      assertThat(Prefix.cut(bytes, length)).hasSizeBetween(length, 4 * length);
    }
  }

  @Test
  void aCookieIsFoundAmongAnyOthers() {
    Keys keys = new Keys("key.cookie: sid");
    Texts others = new Texts(4, ";", "=", "\"", ",", "xsid", "sidx", "SID", "%", "a");
    Texts anything = new Texts(5, ";", "=", "\"", "sid", "sid=", "%", "a");
    for (int i = 0; i < CASES; i++) {
      String before = others.next(10);
      assertThat(keys.of("Cookie", before)).as(before).isNull();
      assertThat(keys.of("Cookie", before + "; sid=k;" + anything.next(10))).isEqualTo("k");
      String line = anything.next(10);
      assertThat(keys.of("Cookie", line + ";sid=k"))
          .as(line)
          .isEqualTo(keys.of("Cookie", line, "Cookie", "sid=k"));
    }
  }

  @Test
  void nothingThatAClientForwardsChangesTheAddressThatAProxyAdds() {
    Keys keys = new Keys("key: {client-address: true, forwarded-header: F}");
    Texts texts =
        new Texts(6, "for=", ";", ",", "\"", "[", "]", ":", "::", "%", "@", "1", "f", "1.2.3.4");
    for (int i = 0; i < CASES; i++) {
      String forged = texts.next(12);
      assertThat(keys.of("F", forged + ", 192.0.2.1:80")).as(forged).isEqualTo("192.0.2.1");
      assertThat(keys.of("F", forged, "F", "by=x;for=\"[0::01]:80\"")).as(forged).isEqualTo("::1");
      assertThat(keys.of("F", forged + ",")).as(forged).isEqualTo(keys.of("F", forged));
    }
  }

  @Test
  void aDamagedTokenHasNoKeyUnlessItsPayloadIsWhole() {
    Keys keys = new Keys("key.claim: sub");
    Texts texts = new Texts(7, ".", "=", "A", "-", "+", "/", "Bearer ", "e30");
    Random random = new Random(7);
    String token = Keys.bearer("{\"sub\":\"a\"}");
    int payload = token.indexOf('.');
    for (int i = 0; i < CASES; i++) {
      int at = random.nextInt(token.length() + 1);
      String damaged = token.substring(0, at) + texts.next(3) + token.substring(at);
      String key = keys.of("Authorization", damaged);
      if (at <= payload || at >= token.lastIndexOf('.')) {
        assertThat(key).as(damaged).isIn("a", null);
      }
      assertThat(keys.of("Authorization", "Bearer " + texts.next(10))).isNull();
    }
  }

  @Test
  void aDamagedBodyHasTheKeyThatATreeOfItWouldGive() {
    Keys keys = new Keys("key.body: /a/1/b, percent-decoding: none");
    Texts texts = new Texts(8, "{", "}", "[", "]", ",", ":", "\"", "\"b\":7,", "[],", "1", "\\");
    Random random = new Random(8);
    String body = "{\"b\":[1],\"a\":[{\"b\":\"x\"},{\"c\":{\"b\":2},\"b\":\"y\"}],\"c\":{}}";
    int found = 0;
    for (int i = 0; i < 4 * CASES; i++) {
      int at = 4 + random.nextInt(body.length() - 4);
      String damaged = body.substring(0, at) + texts.next(2) + body.substring(at + i % 2);
      String key = keys.ofBody(damaged);
      assertThat(key).as(damaged).isEqualTo(inTree(new String(damaged.getBytes(UTF_8), UTF_8)));
      found += key == null ? 0 : 1;
      byte[] noise = new byte[random.nextInt(12)];
      for (int b = 0; b < noise.length; b++) {
        noise[b] = new byte[] {0, 0, -1, -2, '[', '"', '1'}[random.nextInt(7)];
      }
      assertThat(keys.ofBody(noise)).isNull();
    }
    assertThat(found).isBetween(CASES / 2, 3 * CASES);
  }

  private static String inTree(String body) {
    try {
      JsonNode field = JSON.readTree(body).at("/a/1/b");
      boolean isKey = field.isNumber() || (field.isString() && !field.asString().isBlank());
      return isKey ? field.asString() : null;
    } catch (JacksonException malformed) {
      return null;
    }
  }

  @Test
  void hugeRequestsTakeLinearTime() {
    Keys url = new Keys("key: [query: k, path: '/x/{k}', whole-path: true]");
    assertLinear(url::at, "/?k=%", List.of("25", "41%"), "41");
    assertLinear(url::at, "/?", List.of("&", "=", "a=&"), "");
    assertLinear(url::at, "/x/", List.of("%25", ";", "a/"), "");

    Keys header = new Keys("key: {header: K, max-length: 900000}");
    assertLinear(text -> header.of("K", text), "%", List.of("25", "%", "%4", "ü", " "), "1");

    Keys cookie = new Keys("key.cookie: sid");
    assertLinear(text -> cookie.of("Cookie", text), "a", List.of(";", "=", " ", "a=;", "\""), "=");

    Keys address = new Keys("key: {client-address: true, forwarded-header: F}");
    List<String> hops = List.of(",a", "; ", " ", ";for=;", "[", "]:1", ":", "1", "1:", "1.", "@");
    assertLinear(text -> address.of("F", text), "[::", hops, "x");
    assertLinear(text -> address.of("F", text), "::", hops, "1");

    Keys claim = new Keys("key.claim: sub");
    List<String> tokens = List.of("a", ".", "=", " ", "W1tb");
    assertLinear(text -> claim.of("Authorization", text), "Bearer ", tokens, "!");
    assertLinear(text -> claim.of("Authorization", text), "Bearer a.", tokens, ".a");
    Keys inCookie = new Keys("key: {claim: sub, cookie: t}");
    assertLinear(text -> inCookie.of("Cookie", text), "t=", tokens, "!");

    Keys body = new Keys("key.body: /a");
    assertLinear(body::ofBody, "{\"a\":", List.of("[", "{\"a\":", "1", "1,\"a\":", " "), "1}");
    assertLinear(body::ofBody, "{\"a\":\"", List.of("x", "\\u0041", "%25"), "\"}");
  }
}
