package dev.hashing.spring.internal.membership;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/** Nacos has weights of its own, which its client puts in the metadata beside the user's. */
final class NacosQuirks implements Quirks {
  private static final String WEIGHT = "nacos.weight";

  /** What Nacos gives an instance whose weight nobody has set. */
  private static final String UNSET = "1";

  @Override
  public boolean recognises(ServiceInstance instance) {
    return metadata(instance, WEIGHT) != null;
  }

  @Override
  public @Nullable String weight(ServiceInstance instance, String name) {
    String given = metadata(instance, name);
    return given != null ? given : metadata(instance, WEIGHT);
  }

  @Override
  public @Nullable String ignoredWeight(ServiceInstance instance, String name) {
    String given = metadata(instance, name);
    String own = metadata(instance, WEIGHT);
    if (given == null || own == null || isSameNumber(own, UNSET) || isSameNumber(own, given)) {
      return null;
    }
    return "The metadata entry '"
        + name
        + "' overrides the weights that are set in Nacos. To use those, remove it or set"
        + " weight-metadata="
        + WEIGHT;
  }

  private static boolean isSameNumber(String one, String other) {
    try {
      return Double.parseDouble(one) == Double.parseDouble(other);
    } catch (NumberFormatException notNumbers) {
      return one.equals(other);
    }
  }
}
