package dev.hashing.spring.internal.key;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.filter.FilteringParserDelegate;
import com.fasterxml.jackson.core.filter.JsonPointerBasedFilter;
import com.fasterxml.jackson.core.filter.TokenFilter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** The string or number at one place in JSON documents, found in one pass and with no tree. */
record JsonField(JsonPointer pointer) {

  private static final int DEEPEST = 1000;

  /** It keeps no table of names, since callers would fill it. */
  private static final JsonFactory JSON =
      new JsonFactoryBuilder()
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(DEEPEST)
                  .maxStringLength(Integer.MAX_VALUE)
                  .build())
          .build();

  static JsonField at(String pointer) {
    return new JsonField(JsonPointer.compile(pointer));
  }

  static JsonField named(String name) {
    return at("/" + name.replace("~", "~0").replace("/", "~1"));
  }

  /**
   * Returns the text, or null if it is blank or missing, or any part of the document is malformed.
   *
   * @param charset what the sender declared; the kinds of Unicode are told from the bytes
   */
  @Nullable String in(byte[] json, @Nullable Charset charset) {
    try (JsonParser parser = parse(json, charset)) {
      String text = parser.nextToken() == null ? null : find(parser, pointer);
      return text == null || text.isBlank() || parser.nextToken() != null ? null : text;
    } catch (IOException malformed) {
      return null; // not logged, since its message quotes the document
    }
  }

  /** Returns the first such text in the start of a document, or null if none is complete there. */
  @Nullable String inStart(byte[] start, @Nullable Charset charset) {
    try (JsonParser parser = parse(start, charset)) {
      JsonParser matches =
          new FilteringParserDelegate(
              parser,
              new JsonPointerBasedFilter(pointer),
              TokenFilter.Inclusion.ONLY_INCLUDE_ALL,
              false);
      JsonToken token = matches.nextToken();
      String text = token != null && isText(token) ? matches.getText() : null;
      // Only what follows a number shows that it has not been cut short.
      return text == null || text.isBlank() || parser.nextToken() == null ? null : text;
    } catch (IOException notYet) {
      return null;
    }
  }

  private static JsonParser parse(byte[] json, @Nullable Charset charset) throws IOException {
    return charset == null || charset.name().startsWith("UTF-")
        ? JSON.createParser(json)
        : JSON.createParser(new InputStreamReader(new ByteArrayInputStream(json), charset));
  }

  private static boolean isText(JsonToken token) {
    return token == JsonToken.VALUE_STRING || token.isNumeric();
  }

  /** Reads the value that the parser is at. Of two fields with one name, the last counts. */
  private static @Nullable String find(JsonParser parser, @Nullable JsonPointer rest)
      throws IOException {
    JsonToken token = parser.currentToken();
    if (rest == null || rest.matches() || token.isScalarValue()) {
      parser.skipChildren();
      return rest != null && rest.matches() && isText(token) ? parser.getText() : null;
    }
    String found = null;
    for (int index = 0; !parser.nextValue().isStructEnd(); index++) {
      JsonPointer inner =
          token == JsonToken.START_ARRAY
              ? rest.matchElement(index)
              : rest.matchProperty(parser.currentName());
      String text = find(parser, inner);
      if (inner != null) {
        found = text;
      }
    }
    return found;
  }
}
