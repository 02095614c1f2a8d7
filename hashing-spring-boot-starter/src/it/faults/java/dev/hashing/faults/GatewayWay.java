package dev.hashing.faults;

import dev.hashing.fixtures.Http;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/** A caller of a gateway. The path names the route, and the query the transport and its limit. */
public record GatewayWay(String client, String transport, int port) implements Way {
  private static final HttpClient CALLER =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  public static String path(Around around, Limit limit) {
    return "/" + around + "/" + limit.breaker();
  }

  @Override
  public String send(Sent sent) throws IOException, InterruptedException {
    String query = "?transport=" + transport + "&limit=" + sent.limit();
    HttpRequest request =
        Http.request(
                port,
                path(sent.around(), sent.limit()) + query,
                "X-Key",
                sent.key(),
                "Content-Type",
                "text/plain")
            .method(
                sent.method(),
                sent.body() == null
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofByteArray(sent.body()))
            .build();
    HttpResponse<String> answer = CALLER.send(request, HttpResponse.BodyHandlers.ofString());
    if (answer.statusCode() != 200) {
      throw new IOException("The gateway answered " + answer.statusCode());
    }
    return answer.body();
  }

  /** Tomcat tells of a hang-up only at the next write. */
  @Override
  public boolean seesCancellation(Around around) {
    return client.equals("Gateway WebFlux") || around.breaks();
  }
}
