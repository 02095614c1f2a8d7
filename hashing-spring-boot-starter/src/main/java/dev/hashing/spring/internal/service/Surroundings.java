package dev.hashing.spring.internal.service;

import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.health.reachability.Dialler;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.commons.logging.LogFactory;
import org.springframework.context.ApplicationEventPublisher;

/** What every hashed service gets from the application. */
record Surroundings(
    Supplier<List<HashKeyResolver>> resolvers,
    InstantSource clock,
    Dialler dialler,
    Executor worker,
    ApplicationEventPublisher publisher,
    List<HashedServices.Observer> observers) {

  /** Makes the health of a service, given what to do when one of its nodes cannot be reached. */
  Health health(String service, Runnable onUnreachable) {
    return new Health(service, clock, dialler, onUnreachable);
  }

  /** Tells each observer something. One that fails does not fail the request. */
  void tell(Consumer<HashedServices.Observer> news) {
    for (HashedServices.Observer observer : observers) {
      try {
        news.accept(observer);
      } catch (RuntimeException e) {
        LogFactory.getLog(Surroundings.class).warn("Could not update the hashing meters", e);
      }
    }
  }
}
