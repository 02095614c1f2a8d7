package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import dev.hashing.spring.PlacementChangedEvent.Move;
import dev.hashing.spring.internal.service.HashedServices;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.serviceregistry.Registration;
import org.springframework.context.annotation.Bean;
import org.springframework.util.SerializationUtils;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

@ExtendWith(OutputCaptureExtension.class)
class OwnershipTest {

  /** Like those of some registries, it has no id, and learns its address late. */
  static final class LateRegistration extends DefaultServiceInstance implements Registration {
    LateRegistration() {
      super(null, "orders", "", -1, false);
    }
  }

  static class Registered {
    @Bean
    LateRegistration registration() {
      return new LateRegistration();
    }
  }

  /** Asks while Spring holds its lock on beans. */
  static class EarlyJob {
    @Bean
    AtomicBoolean ownedAtStart(KeyOwnership ownership) {
      return new AtomicBoolean(ownership.owns("orders", "k"));
    }
  }

  private static List<String> owned(App app) {
    KeyOwnership ownership = app.bean(KeyOwnership.class);
    return App.KEYS.stream().filter(key -> ownership.owns("ORDERS", key)).toList();
  }

  @Test
  void aRegisteredInstanceOwnsItsKeysWhileItIsListedAndNotDrained(CapturedOutput log) {
    Registry registry = Registry.of("a", "b");
    String settings =
        App.CACHED
            + "spring.application.name: Orders\nhashing.services.orders.node-id: instance-id\n";
    try (App app = new App(registry, settings, Registered.class)) {
      assertThat(owned(app)).isEmpty();
      assertThat(registry.lookups()).isEqualTo(1);
      assertThat(log.getAll()).containsOnlyOnce("does not list this instance");

      registry.put("c", Map.of());
      app.expireCache();
      assertThat(owned(app)).isEmpty();
      app.bean(LateRegistration.class).setHost("127.0.0.1");
      app.bean(LateRegistration.class).setPort(Registry.instance("c", Map.of()).getPort());
      assertThat(owned(app)).isEqualTo(App.keysOf("c", "a", "b", "c"));
      assertThat(log.getAll()).containsOnlyOnce("lists this instance as [c]");

      app.refresh(settings + "hashing.services.orders.nodes: [{id: c, weight: 0}]");
      assertThat(owned(app)).isEmpty();
      registry.remove("a", "b");
      app.expireCache();
      assertThat(owned(app)).isEmpty();

      app.refresh(settings);
      assertThat(owned(app)).isEqualTo(App.KEYS);
      registry.remove("c");
      app.expireCache();
      assertThat(app.bean(KeyOwnership.class).owns("orders", "k")).isFalse();
    }
  }

  @Test
  void theSelfPropertyBeatsARegistrationAndHealthChangesNothing() {
    try (Backends backends = new Backends("a", "b", "c");
        App app =
            new App(Registry.of(backends), App.CACHED + App.orders("self: b"), Registered.class)) {
      app.bean(LateRegistration.class).setHost("127.0.0.1");
      app.bean(LateRegistration.class).setPort(backends.get("a").port());
      List<String> keys = App.keysOf("b", "a", "b", "c");
      backends.get("b").crash();
      keys.subList(0, 10).forEach(app::call);
      await().until(() -> app.state("b").equals("ejected"));
      assertThat(owned(app)).isEqualTo(keys);

      app.refresh(
          App.CACHED
              + "hashing.services.orders.self: HTTP://127.0.0.1:"
              + backends.get("a").port());
      KeyOwners owners = app.bean(KeyOwners.class);
      assertThat(owned(app))
          .isNotEmpty()
          .isEqualTo(
              App.KEYS.stream()
                  .filter(key -> owners.owners("orders", key, 1).get(0).getInstanceId().equals("a"))
                  .toList());
    }
  }

  @Test
  void answersAtStartUpAndOnAnEventLoopAndSaysWhyItCannot() {
    try (App app = new App(Registry.of("a"), App.orders("self: a"), EarlyJob.class)) {
      KeyOwnership ownership = app.bean(KeyOwnership.class);
      assertThat(app.bean(AtomicBoolean.class)).isTrue();
      assertThat(
              Mono.defer(() -> ownership.ownsAsync("orders", "k"))
                  .subscribeOn(Schedulers.parallel())
                  .block())
          .isTrue();

      assertThatIllegalArgumentException()
          .isThrownBy(() -> ownership.owns("users", "k"))
          .withMessageContaining("'users' is not hashed");
      app.refresh(App.ORDERS);
      assertThatIllegalStateException()
          .isThrownBy(() -> ownership.owns("orders", "k"))
          .withMessageContaining("hashing.services.orders.self");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rendezvous", "ring, points-per-weight: 7"})
  void anEventTellsHowEachKeyMovedEvenAfterItsPlacementsHaveGone(String strategy) {
    Registry registry = Registry.of("a", "b", "c");
    String settings = App.orders("key.max-length: 7, strategy: " + strategy);
    try (App app = new App(registry, settings)) {
      Map<String, String> before = app.routes();
      WeakReference<Object> first =
          new WeakReference<>(
              app.bean(HashedServices.class).find("orders").tracker().current().placement());
      registry.put("d", Map.of()).remove("a");
      Map<String, String> after = app.routes();
      registry.remove("b", "c", "d");
      app.describe();
      registry.put("e", Map.of());
      app.describe();
      await().until(() -> app.events.size() == 3);
      // Recent placements are kept for reuse, so these push the first one out.
      for (int i = 0; i < 20; i++) {
        registry.put("more-" + i, Map.of());
        app.route("k");
      }
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () -> {
                System.gc();
                return first.get() == null;
              });

      PlacementChangedEvent change = app.events.get(0);
      for (String key : App.KEYS) {
        Move move = new Move(before.get(key), after.get(key));
        boolean moved = !move.from().equals(move.to());
        assertThat(change.moved(key)).isEqualTo(moved);
        assertThat(change.moveOf(key.replace("-", "%2D")))
            .isEqualTo(moved ? Optional.of(move) : Optional.empty());
      }
      assertThat(app.events.get(1).moveOf("user-1")).contains(new Move(after.get("user-1"), null));
      assertThat(app.events.get(2).moveOf("user-1")).contains(new Move(null, "e"));
      assertThat(SerializationUtils.clone(change).getJoined()).containsExactly("d");
    }
  }

  @Test
  void anEventThatWasMadeWithoutItsMovesDoesNotGuess() {
    PlacementChangedEvent event = new PlacementChangedEvent("o", "f", List.of("a"), List.of(), 0.5);
    assertThat(event.getMovedFraction()).isEqualTo(0.5);
    assertThatIllegalStateException()
        .isThrownBy(() -> event.moved("k"))
        .withMessageContaining("without its moves");
  }
}
