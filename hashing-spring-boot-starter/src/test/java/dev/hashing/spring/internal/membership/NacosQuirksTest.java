package dev.hashing.spring.internal.membership;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;

class NacosQuirksTest {

  @ParameterizedTest
  @CsvSource({
    ", 2.5, 2.5, false",
    "3, 1.0, 3, false",
    "' 3 ', 3.0, ' 3 ', false",
    "1, 4.0, 1, true",
    "heavy, 4.0, heavy, true",
    "3, , 3, false"
  })
  void metadataWinsAndWarnsOnlyIfItHidesAWeightThatSomeoneSet(
      String given, String nacos, String used, boolean warns) {
    Map<String, String> metadata = new HashMap<>();
    metadata.put("weight", given);
    metadata.put("nacos.weight", nacos);
    ServiceInstance instance =
        new DefaultServiceInstance("a", "orders", "127.0.0.1", 1, false, metadata);
    Quirks quirks = Registries.of(instance);

    assertThat(quirks.weight(instance, "weight")).isEqualTo(used);
    assertThat(quirks.ignoredWeight(instance, "weight") != null).isEqualTo(warns);
  }
}
