package dev.hashing.spring.internal.key;

import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.HttpHeaders;

/** A claim of the bearer JWT. It only picks a node, so the token is not verified. */
final class ClaimSource implements KeySource {

  /** A header, a payload and a signature. Some issuers pad them, though they should not. */
  private static final Pattern BEARER =
      Pattern.compile("(?i:bearer)[ \t]++[\\w-]++=*+\\.([\\w-]++)=*+\\.[\\w-]*+=*+");

  private final JsonField claim;
  private final KeyCodec codec;

  ClaimSource(String claim, KeyCodec codec) {
    this.claim = claim.startsWith("/") ? JsonField.at(claim) : JsonField.named(claim);
    this.codec = codec;
  }

  @Override
  public byte @Nullable [] read(RequestData request) {
    HttpHeaders headers = request.getHeaders();
    String credentials = headers == null ? null : headers.getFirst(HttpHeaders.AUTHORIZATION);
    if (credentials == null) {
      return null;
    }
    Matcher token = BEARER.matcher(credentials.trim());
    // No bytes encode to one character more than a multiple of four.
    if (!token.matches() || (token.end(1) - token.start(1)) % 4 == 1) {
      return null;
    }
    return codec.text(claim.in(Base64.getUrlDecoder().decode(token.group(1)), null));
  }
}
