package dev.hashing.spring.internal.client.rest;

import dev.hashing.spring.internal.client.scope.BodyStream;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/**
 * An answer whose body ends its call.
 *
 * @param read how much of the body has been read, through all its streams
 */
record FollowedResponse(ClientHttpResponse response, HttpMethod method, Call call, AtomicLong read)
    implements ClientHttpResponse {
  @Override
  public HttpStatusCode getStatusCode() throws IOException {
    return response.getStatusCode();
  }

  @Override
  public String getStatusText() throws IOException {
    return response.getStatusText();
  }

  @Override
  public HttpHeaders getHeaders() {
    return response.getHeaders();
  }

  @Override
  public InputStream getBody() throws IOException {
    // A buffering transport reads the whole body here.
    call.awaitingCaller(false);
    try {
      return new BodyStream(response.getBody(), call, method.name(), getHeaders()::getFirst, read);
    } catch (IOException | RuntimeException e) {
      call.end(Errors.ofTransport(e, null));
      throw e;
    } finally {
      call.awaitingCaller(true);
    }
  }

  @Override
  public void close() {
    call.end(End.ANSWERED);
    response.close();
  }
}
