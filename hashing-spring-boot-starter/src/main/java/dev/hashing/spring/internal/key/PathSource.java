package dev.hashing.spring.internal.key;

import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/** What a path pattern captures: its variables in the order they are written, joined by slashes. */
final class PathSource implements KeySource {

  private static final Pattern VARIABLE = Pattern.compile("\\{\\*?([^:}/]+)");

  private final PathPattern pattern;
  private final List<String> names;
  private final PathContainer.Options options;
  private final KeyCodec codec;

  PathSource(String pattern, KeyCodec codec) {
    this.pattern =
        PathPatternParser.defaultInstance.parse(pattern.startsWith("/") ? pattern : "/" + pattern);
    this.names =
        VARIABLE.matcher(pattern).results().map(variable -> variable.group(1)).distinct().toList();
    this.options = PathContainer.Options.create('/', codec.decodesUrls());
    this.codec = codec;
  }

  @Override
  public byte @Nullable [] read(RequestData request) {
    String path = request.getUrl().getRawPath();
    PathPattern.PathMatchInfo match =
        path == null ? null : pattern.matchAndExtract(PathContainer.parsePath(path, options));
    if (match == null) {
      return null;
    }
    StringJoiner key = new StringJoiner("/");
    for (String name : names) {
      String value = match.getUriVariables().get(name);
      if (value != null) { // null for a repeat count in a variable's regular expression
        boolean restOfPath = pattern.getPatternString().contains("{*" + name + "}");
        key.add(restOfPath && value.startsWith("/") ? value.substring(1) : value);
      }
    }
    return codec.text(key.toString());
  }
}
