package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.client.scope.ChoiceTags;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.key.RequestParts;
import dev.hashing.spring.internal.routing.Trail;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.transport.SenderContext;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import reactor.util.context.ContextView;

/**
 * Tells the log and the request's observation which node was chosen, and why. Neither gets the key.
 */
final class ChoiceReporter {
  private static final Log LOG = LogFactory.getLog("dev.hashing.choices");

  /** Where each gateway's server leaves the context of its observation. */
  private static final List<String> SERVER_CONTEXTS =
      List.of(
          ServerRequestObservationContext.CURRENT_OBSERVATION_CONTEXT_ATTRIBUTE,
          "org.springframework.web.filter.ServerHttpObservationFilter.context");

  /** Where WebClient leaves its observation in the Reactor context. */
  private static final String OBSERVATION = "micrometer.observation";

  private final String service;
  private final Supplier<ObservationRegistry> registry;

  ChoiceReporter(String service, Supplier<ObservationRegistry> registry) {
    this.service = service;
    this.registry = registry;
  }

  /**
   * Returns what hears of a request's choice. Call it on the caller's thread, which has its
   * observation.
   */
  Consumer<Trail> of(@Nullable Request<?> request, ContextView reactorContext) {
    Observation.Context observed = observationOf(request, reactorContext);
    return trail -> {
      if (observed != null) {
        ChoiceTags.add(observed, trail);
      }
      if (LOG.isDebugEnabled()) {
        LOG.debug(
            Names.printable(
                "Service '"
                    + service
                    + "' chose node '"
                    + trail.node()
                    + "'; reason="
                    + trail.reason()));
      }
    };
  }

  private Observation.@Nullable Context observationOf(
      @Nullable Request<?> request, ContextView reactorContext) {
    RequestData http = request == null ? null : KeyExtractor.httpRequest(request.getContext());
    if (http == null) {
      return null;
    }
    for (String name : SERVER_CONTEXTS) {
      if (RequestParts.attribute(http, name) instanceof Observation.Context ofGateway) {
        return ofGateway;
      }
    }
    Observation current =
        reactorContext.<@Nullable Object>getOrDefault(OBSERVATION, null)
                instanceof Observation reactive
            ? reactive
            : registry.get().getCurrentObservation();
    // Around a client that is not observed, the current observation is of some larger work.
    return current != null && current.getContext() instanceof SenderContext<?> sending
        ? sending
        : null;
  }
}
