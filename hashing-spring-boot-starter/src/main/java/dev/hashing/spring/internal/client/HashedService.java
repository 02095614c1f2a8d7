package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.routing.Router;

/** A service as it is hashed now. A request takes this once, so it sees one set of settings. */
public record HashedService(ServiceSettings settings, KeyExtractor keys, Router router) {}
