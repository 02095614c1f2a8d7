package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import feign.Capability;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Follows OpenFeign, from around its load-balancing client. Public, since Feign reflects on it. */
public final class FeignAdapter implements Capability {
  private final Predicate<@Nullable String> hashed;

  FeignAdapter(Predicate<@Nullable String> hashed) {
    this.hashed = hashed;
  }

  @Override
  public feign.Client enrich(feign.Client client) {
    return (request, options) -> {
      String service = hostOf(request.url());
      if (service == null || !hashed.test(service)) {
        return client.execute(request, options);
      }
      Scope scope = new Scope();
      return scope.around(
          service, () -> follow(client.execute(request, options), scope.handOverToReader()));
    };
  }

  private static @Nullable String hostOf(String url) {
    try {
      return URI.create(url).getHost();
    } catch (IllegalArgumentException notForABalancer) {
      return null;
    }
  }

  private static feign.Response follow(feign.Response response, @Nullable Call call)
      throws IOException {
    if (call == null) {
      return response;
    }
    feign.Response.Body body = response.body();
    if (body == null || body.isRepeatable()) {
      call.end(End.ANSWERED);
      return response;
    }
    InputStream stream =
        new BodyStream(
            body.asInputStream(),
            call,
            name ->
                response.headers().getOrDefault(name, List.of()).stream()
                    .findFirst()
                    .orElse(null)) {
          @Override
          public void close() throws IOException {
            try (response) {
              super.close();
            }
          }
        };
    return response.toBuilder().body(stream, body.length()).build();
  }
}
