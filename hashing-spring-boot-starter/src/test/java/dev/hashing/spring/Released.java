package dev.hashing.spring;

import org.json.JSONException;
import org.skyscreamer.jsonassert.JSONAssert;
import org.skyscreamer.jsonassert.JSONCompareMode;
import tools.jackson.databind.JsonNode;

/**
 * For the tests that pin a release: 0.1.0, or the one in their name. Their expected values were
 * recorded by running that release, so a failure means that an upgrade would break its users: fix
 * the code, not the value.
 */
final class Released {

  private Released() {}

  /** Asserts that each released field is there with its value. Objects may have gained fields. */
  static void assertStillHas(JsonNode actual, String released) {
    try {
      JSONAssert.assertEquals(released, actual.toString(), JSONCompareMode.STRICT_ORDER);
    } catch (JSONException malformed) {
      throw new IllegalArgumentException(malformed);
    }
  }
}
