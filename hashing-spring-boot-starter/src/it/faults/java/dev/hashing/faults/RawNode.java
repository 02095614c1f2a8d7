package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hashing.fixtures.Ports;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** A node on a bare socket, so that it can answer in ways that no HTTP server would. */
public final class RawNode implements AutoCloseable {
  /** What it does once it has read a whole request. The connection is closed afterwards. */
  public interface Answer {
    void give(RawNode node, Socket caller) throws IOException;
  }

  /** A request as it arrived, with the length and checksum of its body. */
  public record Received(String method, String key, String body) {}

  public static final Answer WELL = status(200);

  private final String id;
  private final int port = Ports.free();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Queue<Received> received = new ConcurrentLinkedQueue<>();
  private final AtomicInteger waiting = new AtomicInteger();
  private volatile Answer answer = WELL;
  private volatile CompletableFuture<Void> healed = new CompletableFuture<>();
  private ServerSocket listener;
  private Future<?> accepting;

  public RawNode(String id) {
    this.id = id;
    heal();
  }

  /** Returns a whole answer, whose body is the node's id and a full stop. */
  public static Answer status(int status, String... headers) {
    return (node, caller) ->
        send(caller, head(status, "Content-Length: 2", headers) + node.id + ".");
  }

  public static String head(int status, String framing, String... headers) {
    return Stream.concat(
                Stream.of("HTTP/1.1 " + status + " Status", "Connection: close", framing),
                Stream.of(headers))
            .collect(Collectors.joining("\r\n"))
        + "\r\n\r\n";
  }

  public static void send(Socket caller, String text) throws IOException {
    caller.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  public static String describe(byte[] body) {
    CRC32 checksum = new CRC32();
    checksum.update(body);
    return body.length + " bytes, " + checksum.getValue();
  }

  public String id() {
    return id;
  }

  public int port() {
    return port;
  }

  public void answerBy(Answer next) {
    answer = next;
  }

  /** Keeps the calling answer waiting until the node is healed. */
  public void waitUntilHealed() {
    waiting.incrementAndGet();
    healed.copy().completeOnTimeout(null, 2, TimeUnit.MINUTES).join();
    waiting.decrementAndGet();
  }

  public int waiting() {
    return waiting.get();
  }

  /** Returns the requests that have come since the last call. */
  public List<Received> takeReceived() {
    return Stream.generate(received::poll).takeWhile(Objects::nonNull).toList();
  }

  /** Stops listening. */
  public synchronized void refuse() {
    try {
      if (listener != null) {
        listener.close();
        accepting.get(); // The port is open for as long as a thread is in accept().
        listener = null;
      }
    } catch (IOException | InterruptedException | ExecutionException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Listens, answers well, and lets go of the answers that wait. */
  public synchronized void heal() {
    answer = WELL;
    CompletableFuture<Void> gate = healed;
    healed = new CompletableFuture<>();
    gate.complete(null);
    if (listener == null) {
      try {
        ServerSocket fresh = new ServerSocket(port, 512, InetAddress.getLoopbackAddress());
        listener = fresh;
        accepting = threads.submit(() -> accept(fresh));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private void accept(ServerSocket from) {
    try {
      while (true) {
        Socket caller = from.accept();
        threads.execute(() -> serve(caller));
      }
    } catch (IOException closed) {
      // It refuses from now on.
    }
  }

  private void serve(Socket caller) {
    try (caller) {
      caller.setTcpNoDelay(true);
      InputStream in = new BufferedInputStream(caller.getInputStream());
      String method = line(in).split(" ", 2)[0];
      Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      for (String line = line(in); !line.isEmpty(); line = line(in)) {
        String[] header = line.split(": *", 2);
        headers.put(header[0], header[1]);
      }
      byte[] body =
          headers.containsKey("Transfer-Encoding")
              ? chunks(in)
              : in.readNBytes(Integer.parseInt(headers.getOrDefault("Content-Length", "0")));
      received.add(new Received(method, headers.get("X-Key"), describe(body)));
      answer.give(this, caller);
    } catch (IOException hungUp) {
      // As the starter's dials do, and callers that give up.
    }
  }

  private static byte[] chunks(InputStream in) throws IOException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    int size;
    do {
      size = Integer.parseInt(line(in), 16);
      body.write(in.readNBytes(size));
      line(in);
    } while (size > 0);
    return body.toByteArray();
  }

  private static String line(InputStream in) throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException();
      }
      line.append((char) next);
    }
    return line.toString().strip();
  }

  @Override
  public void close() {
    refuse();
    healed.complete(null);
    threads.shutdownNow();
  }
}
