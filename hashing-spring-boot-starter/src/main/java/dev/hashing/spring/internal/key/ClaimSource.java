package dev.hashing.spring.internal.key;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hashing.spring.internal.config.HashingProperties.PercentDecoding;
import dev.hashing.spring.internal.config.ServiceSettings.KeyEntry;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.HttpHeaders;

/** A claim of a JWT. It only picks a node, so the token is not verified. */
final class ClaimSource implements KeySource {

  /** A header, a payload and a signature. Some issuers pad them, though they should not. */
  private static final String JWT = "[\\w-]++=*+\\.([\\w-]++)=*+\\.[\\w-]*+=*+";

  private static final Pattern CREDENTIALS = Pattern.compile("(?i:bearer|dpop)[ \t]++" + JWT);

  /** In other places the scheme is optional, and form encoding may have made its space a plus. */
  private static final Pattern TOKEN = Pattern.compile("(?:(?i:bearer|dpop)[ \t+]++)?" + JWT);

  private final KeySource place;
  private final Pattern form;
  private final JsonField claim;
  private final KeyCodec codec;

  /** Takes the claim's name or pointer, and where the token is if not in {@code Authorization}. */
  ClaimSource(String claim, @Nullable KeyEntry token, KeyCodec codec) {
    // The service's percent-decoding is for the claim, which is the key, and not for the token.
    this.place =
        token == null
            ? new HeaderSource(HttpHeaders.AUTHORIZATION, new KeyCodec(PercentDecoding.NONE))
            : KeySource.whole(token, new KeyCodec(PercentDecoding.ALL));
    this.form = token == null ? CREDENTIALS : TOKEN;
    this.claim = claim.startsWith("/") ? JsonField.at(claim) : JsonField.named(claim);
    this.codec = codec;
  }

  @Override
  public byte @Nullable [] read(RequestData request) {
    byte[] text = place.read(request);
    if (text == null) {
      return null;
    }
    Matcher token = form.matcher(new String(text, ISO_8859_1));
    // No bytes encode to one character more than a multiple of four.
    if (!token.matches() || (token.end(1) - token.start(1)) % 4 == 1) {
      return null;
    }
    return codec.text(claim.in(Base64.getUrlDecoder().decode(token.group(1)), null));
  }
}
