package dev.hashing.spring.internal.key;

import java.nio.charset.Charset;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

/** The body of a gateway's request, as the caller sent it. Reading it leaves it for the node. */
public interface CallersBody {

  /** The request attribute in which a gateway's filter leaves this. */
  String ATTRIBUTE = "dev.hashing.callersBody";

  /** A whole body that is said to be JSON, and the charset that it is said to have. */
  @SuppressWarnings("ArrayRecordComponent") // never compared or changed
  record Json(byte[] bytes, @Nullable Charset charset) {}

  /** Returns the body, or null if it is not JSON or no limit so far has let all of it be read. */
  @Nullable Json read(int limit);

  /** Returns the body's type if, by the headers, it is one JSON document within the limit. */
  static @Nullable MediaType jsonType(Function<String, @Nullable String> headers, int limit) {
    String written = headers.apply(HttpHeaders.CONTENT_TYPE);
    String encoding = headers.apply(HttpHeaders.CONTENT_ENCODING);
    String length = headers.apply(HttpHeaders.CONTENT_LENGTH);
    if (written == null || (encoding != null && !encoding.equalsIgnoreCase("identity"))) {
      return null;
    }
    try {
      MediaType type = MediaType.parseMediaType(written);
      String subtype = type.getSubtype();
      boolean isJson =
          subtype.equals("json") || (subtype.endsWith("+json") && !subtype.equals("stream+json"));
      return isJson && (length == null || Long.parseLong(length) <= limit) ? type : null;
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }
}
