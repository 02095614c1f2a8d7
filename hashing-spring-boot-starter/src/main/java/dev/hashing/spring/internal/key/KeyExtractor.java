package dev.hashing.spring.internal.key;

import dev.hashing.spring.HashKeyRequest;
import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.ServiceSettings;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.DefaultRequestContext;
import org.springframework.cloud.client.loadbalancer.RequestData;
import reactor.util.context.ContextView;

/**
 * Finds the keys of one service's requests: in its configured sources, then from the resolvers, and
 * last by creating a cookie.
 */
public final class KeyExtractor {

  private record Lookup(
      String service,
      @Nullable RequestData httpRequest,
      @Nullable Object context,
      ContextView reactorContext)
      implements HashKeyRequest {
    /** Says nothing of the request, which holds the key. */
    @Override
    public String toString() {
      return "request to " + service;
    }
  }

  private static final Log LOG = LogFactory.getLog(KeyExtractor.class);

  private final AtomicBoolean missed = new AtomicBoolean();
  private final String service;
  private final KeyCodec codec;
  private final List<KeySource> sources;
  private final boolean joinsAll;
  private final boolean expectsKeys;
  private final TextKeys textKeys;
  private final List<String> descriptions;
  private final Supplier<List<HashKeyResolver>> resolvers;

  public KeyExtractor(
      String service, ServiceSettings settings, Supplier<List<HashKeyResolver>> resolvers) {
    this.service = service;
    this.codec = new KeyCodec(settings.percentDecoding());
    this.sources = settings.keys().stream().map(entry -> KeySource.of(entry, codec)).toList();
    this.joinsAll =
        settings.properties().keyMode() == HashingProperties.KeyMode.ALL && sources.size() > 1;
    this.textKeys = new TextKeys(settings);
    this.descriptions = settings.keys().stream().map(KeySource::describe).toList();
    this.resolvers = resolvers;
    this.expectsKeys = settings.pinCookie() == null || !sources.isEmpty();
  }

  /** Returns the HTTP request in a load balancer's request context, if it has one. */
  public static @Nullable RequestData httpRequest(@Nullable Object context) {
    return context instanceof DefaultRequestContext known
            && known.getClientRequest() instanceof RequestData data
        ? data
        : null;
  }

  /** Returns the bytes to hash, or null if the request has no key. */
  public byte @Nullable [] extract(@Nullable Object context, ContextView reactorContext) {
    RequestData request = httpRequest(context);
    byte[] key = request == null ? null : joinsAll ? joined(request) : first(request);
    if (key == null) {
      key = resolved(new Lookup(service, request, context, reactorContext));
    }
    if (key == null && request != null) {
      key = created(request);
    }
    if (key == null && expectsKeys && !missed.get() && missed.compareAndSet(false, true)) {
      LOG.info(
          Names.printable(
              "A request to service '"
                  + service
                  + "' has no key; looked in: "
                  + describe()
                  + ". Further ones are only counted"));
    }
    return key;
  }

  private byte @Nullable [] first(RequestData request) {
    for (int i = 0; i < sources.size(); i++) {
      byte[] key = sources.get(i).read(request);
      if (isKey(key)) {
        return key;
      }
    }
    return null;
  }

  /** Every source is a part of the key here, so a missing cookie is created whatever the rest. */
  private byte @Nullable [] joined(RequestData request) {
    ByteArrayOutputStream key = new ByteArrayOutputStream();
    boolean found = false;
    for (int i = 0; i < sources.size(); i++) {
      if (i > 0) {
        key.write('/');
      }
      byte[] part = sources.get(i).read(request);
      if (!isKey(part)) {
        part = sources.get(i).create(request);
      }
      if (part != null) {
        key.writeBytes(part);
        found = true;
      }
    }
    return found ? key.toByteArray() : null;
  }

  private byte @Nullable [] resolved(Lookup lookup) {
    for (HashKeyResolver resolver : resolvers.get()) {
      byte[] key = codec.text(resolver.resolve(lookup));
      if (isKey(key)) {
        return key;
      }
    }
    return null;
  }

  private byte @Nullable [] created(RequestData request) {
    for (KeySource source : sources) {
      byte[] key = source.create(request);
      if (key != null) {
        return key;
      }
    }
    return null;
  }

  private static boolean isKey(byte @Nullable [] key) {
    if (key != null) {
      for (byte character : key) {
        if (character != ' ' && character != '\t') {
          return true;
        }
      }
    }
    return false;
  }

  /** Returns the bytes that a request with this key would be hashed by. */
  public byte[] bytes(String key) {
    return textKeys.bytes(key);
  }

  /** Names the places where a key is looked for. */
  public String describe() {
    return Stream.concat(
            descriptions.stream(),
            resolvers.get().stream().limit(1).map(any -> "HashKeyResolver beans"))
        .collect(Collectors.joining(", "));
  }
}
