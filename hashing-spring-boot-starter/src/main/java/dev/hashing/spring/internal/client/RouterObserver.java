package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.routing.Router;

/** Follows the routers, for metrics. */
public interface RouterObserver {

  /** Called when a service is first hashed. */
  void opened(Router router);

  /** Called with each new membership of a service. */
  void changed(Router router, Membership membership);

  /** Called when a service is no longer hashed. */
  void closed(Router router);
}
