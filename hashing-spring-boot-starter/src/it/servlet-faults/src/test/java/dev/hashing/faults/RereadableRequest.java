package dev.hashing.faults;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;

/** What a logging or signing filter makes of a request: each reader gets the whole body. */
final class RereadableRequest extends HttpServletRequestWrapper {
  private final byte[] body;

  RereadableRequest(HttpServletRequest request) throws IOException {
    super(request);
    body = request.getInputStream().readAllBytes();
  }

  @Override
  public ServletInputStream getInputStream() {
    ByteArrayInputStream copy = new ByteArrayInputStream(body);
    return new ServletInputStream() {
      @Override
      public int read() {
        return copy.read();
      }

      @Override
      public int read(byte[] buffer, int offset, int most) {
        return copy.read(buffer, offset, most);
      }

      @Override
      public boolean isFinished() {
        return copy.available() == 0;
      }

      @Override
      public boolean isReady() {
        return true;
      }

      @Override
      public void setReadListener(ReadListener listener) {
        throw new UnsupportedOperationException();
      }
    };
  }
}
