package dev.hashing.spring.internal.key;

import dev.hashing.spring.internal.config.ServiceSettings.KeyEntry;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** One configured place where a key may be. */
interface KeySource {

  /** Returns the key's bytes, or null. */
  byte @Nullable [] read(RequestData request);

  /** Gives the request a value that it lacks, and returns its bytes; null if this cannot. */
  default byte @Nullable [] create(RequestData request) {
    return null;
  }

  /** Returns the source that the entry's property names. */
  static KeySource of(KeyEntry entry, KeyCodec codec) {
    Integer maxLength = entry.options().maxLength();
    return maxLength == null ? whole(entry, codec) : new Prefix(whole(entry, codec), maxLength);
  }

  /** Returns that source without its {@code max-length}. */
  static KeySource whole(KeyEntry entry, KeyCodec codec) {
    return switch (entry.source()) {
      case "header" -> new HeaderSource(entry.value(), codec);
      case "cookie" -> new CookieSource(entry.value(), entry.options(), codec);
      case "query" -> new QuerySource(entry.value(), codec);
      case "path" -> new PathSource(entry.value(), codec);
      case "path-variable" -> new PathVariableSource(entry.value(), codec);
      case "whole-path" -> new WholePathSource(codec);
      case "attribute" -> new AttributeSource(entry.value(), codec);
      case "client-address" -> new ClientAddress(entry.options(), codec);
      case "claim" -> new ClaimSource(entry.value(), entry.token(), codec);
      case "body" -> new BodySource(entry.value(), entry.bodyLimit(), codec);
      default -> throw new IllegalStateException("No class reads the key source " + entry.source());
    };
  }

  /** Returns the entry in words, such as {@code header X-User-Id} or {@code whole path}. */
  static String describe(KeyEntry entry) {
    String source = entry.source().replace('-', ' ').replace("query", "query parameter");
    String named = entry.value().isEmpty() ? source : source + " " + entry.value();
    return entry.token() == null ? named : named + " in " + describe(entry.token());
  }
}
