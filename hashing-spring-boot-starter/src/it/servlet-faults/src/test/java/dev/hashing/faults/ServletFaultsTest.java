package dev.hashing.faults;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

class ServletFaultsTest extends PinContract {
  static final Map<String, Object> PROPERTIES =
      Map.of(
          "spring.main.web-application-type",
          "servlet",
          // Over HttpURLConnection the gateway passes a cut body on as if more were to come.
          "server.tomcat.max-keep-alive-requests",
          1);

  @Override
  protected Class<?> application() {
    return ServletApplication.class;
  }

  @Override
  protected Map<String, Object> properties() {
    return PROPERTIES;
  }

  @Override
  protected List<Way> ways() {
    List<Way> ways = new ArrayList<>();
    for (String transport : Transports.NAMES) {
      ways.add(new RestWay("RestClient", transport, app));
      ways.add(new RestWay("RestTemplate", transport, app));
      ways.add(new GatewayWay("Gateway MVC", transport, app.port()));
    }
    FeignWay.TRANSPORTS.forEach(transport -> ways.add(new FeignWay(transport, app)));
    return ways;
  }
}
