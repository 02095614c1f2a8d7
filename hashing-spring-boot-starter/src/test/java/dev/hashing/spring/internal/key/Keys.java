package dev.hashing.spring.internal.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.config.SettingsReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.util.LinkedMultiValueMap;
import reactor.util.context.Context;

/** The keys that a service with some settings finds in requests. */
final class Keys {
  final ServiceSettings settings;
  final KeyExtractor extractor;
  final Map<String, Object> attributes = new HashMap<>();

  Keys(String settings, HashKeyResolver... resolvers) {
    MockEnvironment environment = new MockEnvironment();
    byte[] yaml = ("hashing.services.o: {" + settings + "}").getBytes(UTF_8);
    try {
      new YamlPropertySourceLoader()
          .load("test", new ByteArrayResource(yaml))
          .forEach(environment.getPropertySources()::addFirst);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    this.settings = SettingsReader.read(environment, resolvers.length > 0).of("o");
    extractor = new KeyExtractor("o", this.settings, () -> List.of(resolvers));
  }

  static String bearer(String claims) {
    return "Bearer e30."
        + Base64.getUrlEncoder().withoutPadding().encodeToString(claims.getBytes(UTF_8))
        + ".c2ln";
  }

  /** Returns the key of a request with these headers, or null. */
  String of(String... headers) {
    return at("/", headers);
  }

  String at(String path, String... headers) {
    HttpHeaders all = new HttpHeaders();
    for (int i = 0; i < headers.length; i += 2) {
      all.add(headers[i], headers[i + 1]);
    }
    RequestData request =
        new RequestData(
            HttpMethod.GET,
            URI.create("http://o" + path),
            all,
            new LinkedMultiValueMap<>(),
            attributes);
    byte[] key = extractor.extract(new RequestDataContext(request), Context.empty());
    return key == null ? null : new String(key, UTF_8);
  }

  String ofBody(byte[] body) {
    HeldBody held =
        new HeldBody(
            Map.of("Content-Type", "application/json")::get, new BodyBudget(() -> Long.MAX_VALUE));
    held.add(body);
    held.end();
    attributes.put(CallersBody.ATTRIBUTE, (CallersBody) limit -> held);
    return of();
  }

  String ofBody(String body) {
    return ofBody(body.getBytes(UTF_8));
  }

  String lookUp(String key) {
    return new String(extractor.bytes(key), UTF_8);
  }
}
