package dev.hashing.spring.internal.client.scope;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.key.CookieRules;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.HashedService;
import java.time.Duration;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.web.util.UriUtils;

/** The scope of a gateway's request, which also knows its caller and may add to its answer. */
public abstract class CallerScope extends Scope {
  protected CallerScope(Trail trail) {
    super(trail);
  }

  protected abstract Caller caller();

  /**
   * Sets a cookie by the rules of the service that is being called.
   *
   * @param answer adds a line of a header
   */
  public final void setCookie(
      String name, String value, @Nullable Duration maxAge, BiConsumer<String, String> answer) {
    HashedService service = requireNonNull(service());
    new CookieRules(service.settings().properties().cookies())
        .set(name, value, maxAge, caller(), answer, service::warnOnce);
  }

  /**
   * Gives the answer of the latest attempt its pin and the name of its node, where the service has
   * those.
   *
   * @param add adds a line of a header
   * @param set replaces a header, which a gateway behind this one may have set
   */
  public final void complete(BiConsumer<String, String> add, BiConsumer<String, String> set) {
    HashedService service = service();
    String node = trail().node();
    if (service == null || node == null) {
      return;
    }
    HashingProperties.Service settings = service.settings().properties();
    if (settings.nodeHeader() != null) {
      set.accept(
          settings.nodeHeader(),
          UriUtils.encodeFragment(node, UTF_8)
                  .replace(";", "%3B")
                  .replace("%5B", "[")
                  .replace("%5D", "]")
              + "; reason="
              + trail().reason());
    }
    HashingProperties.Pin pin = settings.pin();
    String value = pin == null ? null : service.pinFor(caller(), trail());
    if (pin != null && value != null) {
      setCookie(requireNonNull(pin.cookie()), value, pin.maxAge(), add);
    }
  }
}
