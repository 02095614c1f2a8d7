package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.CallersBody;
import dev.hashing.spring.internal.key.NewCookies;
import dev.hashing.spring.internal.service.HashedServices;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/**
 * Lets a key source read the body or create a cookie on Gateway MVC. The route is not known yet, so
 * nothing is done until a source asks.
 */
final class ServletGatewayKeys implements Filter {
  private final HashedServices services;

  ServletGatewayKeys(HashedServices services) {
    this.services = services;
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (services.settings().usesBodyOrNewCookie()
        && request instanceof HttpServletRequest http
        && response instanceof HttpServletResponse answer) {
      ReadAheadRequest readable = new ReadAheadRequest(http);
      http.setAttribute(CallersBody.ATTRIBUTE, readable);
      http.setAttribute(NewCookies.ATTRIBUTE, new NewCookies(http.isSecure(), answer::addHeader));
      chain.doFilter(readable, response);
    } else {
      chain.doFilter(request, response);
    }
  }
}
