package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.ClientAddress;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.IOException;
import java.util.function.BooleanSupplier;

/**
 * Follows whole requests through Gateway MVC, and their uploads. {@link ServletGatewayAttempts}
 * follows each attempt. It also leaves the peer's address where a key source finds it.
 */
final class ServletGatewayAdapter implements Filter {
  private final BooleanSupplier anyHashed;

  ServletGatewayAdapter(BooleanSupplier anyHashed) {
    this.anyHashed = anyHashed;
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (!anyHashed.getAsBoolean() || !(request instanceof HttpServletRequest http)) {
      chain.doFilter(request, response);
      return;
    }
    Scope scope = new Retries();
    request.setAttribute(Scope.ATTRIBUTE, scope);
    request.setAttribute(ClientAddress.ATTRIBUTE, request.getRemoteAddr());
    try {
      chain.doFilter(
          new HttpServletRequestWrapper(http) {
            @Override
            public ServletInputStream getInputStream() throws IOException {
              return new WatchedUpload(super.getInputStream(), scope);
            }
          },
          response);
    } finally {
      scope.close(End.CALLERS_OWN);
    }
  }

  /** This gateway's Retry filter leaves no mark, so any resend is a retry but one to log in. */
  private static final class Retries extends Scope {
    @Override
    boolean isRetry() {
      Call last = call();
      return last == null || (last.status() != 401 && last.status() != 403);
    }
  }

  private static final class WatchedUpload extends ServletInputStream {
    private final ServletInputStream body;
    private final Scope scope;

    WatchedUpload(ServletInputStream body, Scope scope) {
      this.body = body;
      this.scope = scope;
    }

    @Override
    public int read() throws IOException {
      return body.read();
    }

    @Override
    public int read(byte[] buffer, int offset, int most) throws IOException {
      Call call = scope.call();
      if (call == null) {
        return body.read(buffer, offset, most);
      }
      call.awaitingCaller(true);
      try {
        return body.read(buffer, offset, most);
      } catch (IOException | RuntimeException e) {
        call.uploadFailed();
        throw e;
      } finally {
        call.awaitingCaller(false);
      }
    }

    @Override
    public int available() throws IOException {
      return body.available();
    }

    @Override
    public boolean isFinished() {
      return body.isFinished();
    }

    @Override
    public boolean isReady() {
      return body.isReady();
    }

    @Override
    public void setReadListener(ReadListener listener) {
      body.setReadListener(listener);
    }

    @Override
    public void close() throws IOException {
      body.close();
    }
  }
}
