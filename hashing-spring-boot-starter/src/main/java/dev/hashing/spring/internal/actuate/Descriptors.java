package dev.hashing.spring.internal.actuate;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.hashing.Movement;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** The endpoint's answers. Their field names are API; fields that are null are left out. */
final class Descriptors {

  private Descriptors() {}

  /** All the hashed services. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Services(Map<String, Summary> services, @Nullable String configurationError)
      implements OperationResponseBody {}

  /** A service in the list. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Summary(
      @Nullable String strategy,
      @Nullable String fingerprint,
      List<Weight> nodes,
      List<String> warnings) {}

  /** A node in the list. */
  record Weight(String id, double weight) {}

  /** One service in full. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Service(
      String service,
      @Nullable String strategy,
      @Nullable String fingerprint,
      Map<String, Object> settings,
      List<NodeDetail> nodes,
      List<String> warnings,
      @Nullable String configurationError,
      @Nullable Lookup lookup,
      @Nullable Preview preview,
      @Nullable List<HotKey> hotKeys)
      implements OperationResponseBody {}

  /** One of the busiest keys. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record HotKey(String key, double share, @Nullable String owner) {}

  /** A node in full. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record NodeDetail(
      String id,
      String uri,
      double weight,
      String weightSource,
      double targetShare,
      double share,
      String state,
      @Nullable String until,
      @Nullable String reason,
      @Nullable String evidence,
      @Nullable Boolean preferred,
      int inFlight,
      long requests) {}

  /** Where a key lives. The key itself is not repeated. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Lookup(
      @Nullable String owner,
      List<String> preference,
      @Nullable String routedTo,
      List<Skipped> skipped) {}

  /** A node that a request would pass over. */
  record Skipped(String id, String reason) {}

  /** What a change would do. */
  record Preview(
      double moved,
      double minimum,
      boolean exact,
      List<Movement.Transfer> transfers,
      int transfersOmitted,
      Map<String, Double> shares,
      List<String> warnings) {}

  /** Why a call was refused. */
  record Refusal(String error) implements OperationResponseBody {}
}
