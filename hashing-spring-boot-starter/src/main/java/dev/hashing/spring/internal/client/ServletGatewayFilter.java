package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.ClientAddress;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import java.io.IOException;

/** Gives each request through Gateway MVC its {@link CallScope} and its peer's address. */
public final class ServletGatewayFilter implements Filter {

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    CallScope scope = new CallScope();
    request.setAttribute(CallScope.ATTRIBUTE, scope);
    request.setAttribute(ClientAddress.ATTRIBUTE, request.getRemoteAddr());
    try {
      chain.doFilter(request, response);
    } finally {
      scope.close();
    }
  }
}
