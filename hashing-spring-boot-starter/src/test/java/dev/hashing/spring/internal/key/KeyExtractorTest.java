package dev.hashing.spring.internal.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.spring.internal.config.InvalidSettingsException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

class KeyExtractorTest {

  private final List<String> answerHeaders = new ArrayList<>();
  private final NewCookies cookies =
      new NewCookies(
          (name, value, maxAge) -> answerHeaders.add("Set-Cookie: " + name + "=" + value + ";"));

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          sub           | {"sub": "j\\u00fcrgen%20x"}         | jürgen x
          sub           | {"sub": 12345678901234567890123}    | 12345678901234567890123
          sub           | {"sub": -1.50}                      | -1.50
          sub           | {"act": {"sub": "a"}, "sub": "b"}   | b
          sub           | {"sub": "a", "sub": "b"}            | b
          https://x/t~1 | {"https://x/t~1": "a"}              | a
          /org/ids/1    | {"org": {"ids": [{"1": "a"}, "b"]}} | b
          sub           | {"act": {"sub": "a"}}               |
          sub           | {"sub": ["a"]}                      |
          sub           | {"sub": true}                       |
          sub           | {"sub": null}                       |
          sub           | {"sub": " \\n"}                     |
          sub           | {"sub": "a"                         |
          sub           | {"sub": "a"} {}                     |
          sub           | "sub"                               |
          """)
  void aClaimIsAStringOrANumber(String claim, String claims, String key) {
    assertThat(new Keys("key.claim: '" + claim + "'").of("Authorization", Keys.bearer(claims)))
        .isEqualTo(key);
  }

  @Test
  void aBearerTokenMayBePaddedAndUnsignedAndItsSchemeInAnyCase() {
    assertThat(new Keys("key.claim: sub").of("authorization", "bEARER  e30=.eyJzdWIiOiJhIn0=."))
        .isEqualTo("a");
  }

  /** The token's claims are {"sub":"a%20b"}, and its padding may be percent-encoded. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
                        | /                     | Authorization | DPoP @
                        | /                     | Authorization | Bearer @
          header: X-Jwt | /                     | x-jwt         | @
          header: X-Jwt | /                     | X-Jwt         | Bearer @
          cookie: token | /                     | Cookie        | a=b; token=@; c=d
          cookie: token | /                     | Cookie        | token="Bearer @"
          cookie: token | /                     | Cookie        | token=Bearer%20@%3D
          cookie: token | /                     | Cookie        | token=Bearer+@
          query: token  | /?a=b&token=@         | Accept        | text/html
          query: token  | /?token=bearer+@%3D   | Accept        | text/html
          """)
  void aClaimIsOneKeyWhereverItsTokenIs(String place, String path, String header, String value) {
    String token = Keys.bearer("{\"sub\":\"a%20b\"}").substring("Bearer ".length());
    String entry = "key: {claim: sub" + (place == null ? "" : ", " + place) + "}";
    Map.of("all", "a b", "url", "a%20b", "none", "a%20b")
        .forEach(
            (decoding, key) ->
                assertThat(
                        new Keys(entry + ", percent-decoding: " + decoding)
                            .at(path.replace("@", token), header, value.replace("@", token)))
                    .as(decoding)
                    .isEqualTo(key));
  }

  @Test
  void aTokenIsLookedForInItsOwnPlaceAloneAndIsNeverTheKey() {
    String token = Keys.bearer("{\"sub\":\"abc\"}");
    Keys keys = new Keys("key: [{cookie: t, claim: sub, max-length: 2}, header: K]");
    assertThat(keys.of("Cookie", "t=" + token, "K", "k")).isEqualTo("ab");
    assertThat(keys.of("Cookie", "t=opaque", "K", "k")).isEqualTo("k");
    assertThat(keys.of("Authorization", token)).isNull();
    assertThat(keys.extractor.describe()).isEqualTo("claim sub in cookie t, header K");
  }

  @ParameterizedTest
  @ExtendWith(OutputCaptureExtension.class)
  @ValueSource(
      strings = {
        "Basic e30.eyJzdWIiOiJhIn0.c",
        "e30.eyJzdWIiOiJhIn0.c",
        "Bearer%20e30.eyJzdWIiOiJhIn0.c",
        "Bearer eyJzdWIiOiJhIn0",
        "Bearer e30.eyJzdWIiOiJhIn0",
        "Bearer e30.eyJzdWIiOiJhIn0.c.d.e",
        "Bearer e30.eyJzdWIiOiJhI.c",
        "Bearer e30.eyJzdWIiOiJh!n0.c",
        "Bearer e30.eyJzdWIiOnNlY3JldH0.c" // {"sub":secret}
      })
  void aMalformedTokenIsAMissingKeyAndStaysOutOfTheLog(String credentials, CapturedOutput log) {
    assertThat(new Keys("key.claim: sub").of("Authorization", credentials)).isNull();
    assertThat(log).contains("looked in: claim sub").doesNotContain("eyJ", "secret");
  }

  @Test
  void eachBodyEntryKeepsToItsOwnLimit() {
    Keys keys = new Keys("key: [{body: /a, max-body-size: 1 KiB}, body: /b]");
    String body = "{\"a\":1,\"b\":2}";
    assertThat(keys.ofBody(body + " ".repeat(1024 - body.length()))).isEqualTo("1");
    assertThat(keys.ofBody(body + " ".repeat(1025 - body.length()))).isEqualTo("2");
    assertThat(keys.ofBody(body + " ".repeat((1 << 20) - body.length()))).isEqualTo("2");
    assertThat(keys.ofBody(body + " ".repeat((1 << 20) + 1 - body.length()))).isNull();
  }

  @Test
  void aBodyMayBeNestedAThousandDeep() {
    Keys keys = new Keys("key.body: /0");
    assertThat(keys.ofBody("[1," + "[".repeat(999) + "]".repeat(1000))).isEqualTo("1");
    assertThat(keys.ofBody("[1," + "[".repeat(1000) + "]".repeat(1001))).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    "application/json, true",
    "application/problem+json;charset=utf8, true",
    "application/stream+json, false",
    "application/x-ndjson, false",
    "application/json;charset=none, false",
    "json, false"
  })
  void onlyASingleJsonDocumentIsWaitedFor(String type, boolean read) {
    assertThat(HeldBody.jsonType(type) != null).isEqualTo(read);
  }

  @Test
  void maxLengthCountsCharactersAfterDecoding() {
    Keys keys = new Keys("key: [{header: K, max-length: 3}, {query: k, max-length: 3}]");
    assertThat(keys.of("K", "ü😀鍵x")).isEqualTo("ü😀鍵");
    assertThat(keys.of("K", "%C3%BC%20ab")).isEqualTo("ü a");
    assertThat(keys.of("K", "ab")).isEqualTo("ab");
    assertThat(keys.at("/?k=wxyz", "K", "%20%20%20a")).isEqualTo("wxy");
  }

  @Test
  void aLookupIsCutOnlyWhereEverySourceWouldCutIt() {
    String two = "key: [{header: A, max-length: 2}, {header: B, max-length: 4}]";
    assertThat(new Keys(two).lookUp("abcdef")).isEqualTo("abcd");
    assertThat(new Keys(two, request -> null).lookUp("abcdef")).isEqualTo("abcdef");
    assertThat(new Keys(two + ", key-mode: all").lookUp("ab/cdef")).isEqualTo("ab/cdef");
    assertThat(new Keys("key: [{header: A, max-length: 2}, header: B]").lookUp("abcdef"))
        .isEqualTo("abcdef");
  }

  @Test
  void allSourcesAreJoinedWithTheMissingOnesEmpty() {
    String settings = "key-mode: all, key: [header: A, {header: B, max-length: 2}, query: c]";
    Keys keys = new Keys(settings);
    assertThat(keys.at("/?c=z", "A", "x%20x", "B", "yyy")).isEqualTo("x x/yy/z");
    assertThat(keys.of("A", "x")).isEqualTo("x//");
    assertThat(keys.at("/?c=+", "B", "x")).isEqualTo("/x/");
    assertThat(keys.at("/?c=+", "A", "")).isNull();
    assertThat(new Keys(settings, request -> "resolved").of()).isEqualTo("resolved");
  }

  @Test
  void aCookieIsCreatedOnlyOnAGatewayAndWhenNothingElseGivesAKey() {
    String settings = "key: [cookie: sid, {cookie: route, create: true}, header: K]";
    Keys keys = new Keys(settings);
    Keys resolved = new Keys(settings, request -> "resolved");
    assertThat(keys.of()).isNull();
    keys.attributes.put(NewCookies.ATTRIBUTE, cookies);
    resolved.attributes.put(NewCookies.ATTRIBUTE, cookies);

    assertThat(keys.of("K", "k")).isEqualTo("k");
    assertThat(resolved.of()).isEqualTo("resolved");
    assertThat(answerHeaders).isEmpty();
    String key = keys.of();
    assertThat(answerHeaders.get(0)).startsWith("Set-Cookie: route=" + key + ";");
  }

  @Test
  void twoServicesWithOneCookieShareItsValue() {
    Keys first = new Keys("key: {cookie: route, create: true}");
    Keys second = new Keys("key: {cookie: route, create: true, max-length: 8}");
    first.attributes.put(NewCookies.ATTRIBUTE, cookies);
    second.attributes.put(NewCookies.ATTRIBUTE, cookies);

    assertThat(first.of().substring(0, 8)).isEqualTo(second.of());
    assertThat(answerHeaders).filteredOn(header -> header.startsWith("Set-Cookie")).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          header: K, create: true                | key.create        | beside 'cookie'
          cookie: 'a(b', create: true            | key.cookie        | ASCII letters
          cookie: r, max-age: 1h                 | key.max-age       | beside 'create: true'
          cookie: r, create: true, max-age: 0s   | key.max-age       | session cookie
          body: $.user                           | key.body          | JSON Pointer
          body: /a~b                             | key.body          | ~0
          claim: /a~                             | key.claim         | ~0
          claim: a, cookie: t, create: true      | key.create        | holds a token
          claim: a, cookie: t, header: K         | key.claim         | one header, cookie or query
          claim: a, whole-path: true             | key.claim         | one header, cookie or query
          header: K, max-body-size: 1MB          | key.max-body-size | beside 'body'
          body: /a, max-body-size: 0             | key.max-body-size | 1B to 1GB
          body: /a, max-body-size: 9999999999GB  | key.max-body-size | 1B to 1GB
          body: /a, max-body-size: 1 5MB         | key.max-body-size | 1B to 1GB
          header: K, max-length: 0               | key.max-length    | 1 or more
          max-length: 5                          | key.max-length    | 0 sources
          """)
  void aMistakeInAnEntryIsNamedWithItsFix(String entry, String property, String fix) {
    assertThatThrownBy(() -> new Keys("key: {" + entry + "}"))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContainingAll("hashing.services.o." + property, fix);
  }
}
