package dev.hashing.traces;

import java.util.List;

/**
 * A request, and how the node is to answer it.
 *
 * @param answer a status, or a name that {@link Witness} knows
 * @param type the body's type, or null if there is no body
 */
record Probe(String method, String answer, String type, String body, boolean chunked) {
  private static final String JSON = "application/json";
  private static final String ORDER = "{\"id\": \"jürgen\", \"items\": [1, 2]}";

  static final Probe GET = get("200");
  static final Probe POST = post(JSON, ORDER);

  /** For every filter. */
  static final List<Probe> GOOD = List.of(GET, POST);

  /** For the filters that act on a failure. */
  static final List<Probe> GOOD_AND_BAD = List.of(GET, POST, get("503"));

  /** For a route with no filter, and for the clients. */
  static final List<Probe> ALL =
      List.of(
          GET,
          POST,
          get("204"),
          get("304"),
          get("404"),
          get("444"),
          get("500"),
          get("503"),
          get("odd-cookie"),
          get("events"),
          get("large"),
          new Probe("HEAD", "200", null, "", false),
          new Probe("DELETE", "200", null, "", false),
          new Probe("PUT", "503", JSON, ORDER, false),
          new Probe("POST", "200", JSON, ORDER, true),
          post(JSON, ""),
          post(JSON, "{\"id\": "),
          post(JSON, "{\"id\": \"" + "x".repeat(40_000) + "\"}"),
          post("application/x-www-form-urlencoded", "a=1&b=%C3%BC"),
          post("text/plain", "grüße"));

  private static Probe get(String answer) {
    return new Probe("GET", answer, null, "", false);
  }

  private static Probe post(String type, String body) {
    return new Probe("POST", "200", type, body, false);
  }

  @Override
  public String toString() {
    return "%s of %d characters of %s%s, answered by %s"
        .formatted(method, body.length(), type, chunked ? " in chunks" : "", answer);
  }
}
