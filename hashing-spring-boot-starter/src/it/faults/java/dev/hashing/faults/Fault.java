package dev.hashing.faults;

import static dev.hashing.faults.RawNode.head;
import static dev.hashing.faults.RawNode.send;

import java.io.IOException;
import java.net.Socket;

/** The ways in which a node keeps its callers from a quick, whole answer. */
public enum Fault {
  REFUSES,
  RESETS,
  ANSWERS_503,
  ANSWERS_UNAVAILABLE_IN_GRPC,
  /** Until the transport's read time-out. */
  HANGS,
  /** The transport has no time-out, and the caller or its breaker gives up. */
  HANGS_UNTIL_ABANDONED,
  CUTS_THE_BODY,
  STALLS_IN_THE_BODY,
  /** With a status line or a chunk that the transport rejects. */
  GARBLES_THE_HEAD,
  GARBLES_THE_BODY,
  /** This is no sickness: it must count as load, and eject nobody. */
  STREAMS;

  private static final String CHUNKED = "Transfer-Encoding: chunked";

  void strike(RawNode node) {
    if (this == REFUSES) {
      node.refuse();
    } else {
      node.answerBy(this::answer);
    }
  }

  private void answer(RawNode node, Socket caller) throws IOException {
    switch (this) {
      case REFUSES, RESETS -> caller.setSoLinger(true, 0);
      case ANSWERS_503 -> RawNode.status(503).give(node, caller);
      case ANSWERS_UNAVAILABLE_IN_GRPC -> RawNode.status(200, "grpc-status: 14").give(node, caller);
      case HANGS, HANGS_UNTIL_ABANDONED -> node.waitUntilHealed();
      case CUTS_THE_BODY -> send(caller, head(200, "Content-Length: 100") + "part");
      case STALLS_IN_THE_BODY -> {
        send(caller, head(200, "Content-Length: 100") + "part");
        node.waitUntilHealed();
      }
      case GARBLES_THE_HEAD -> send(caller, "220 mail.example.test ESMTP ready\r\n\r\n");
      case GARBLES_THE_BODY -> send(caller, head(200, CHUNKED) + "4\r\npart\r\nzz\r\n");
      case STREAMS -> {
        send(
            caller,
            head(200, CHUNKED, "Content-Type: text/event-stream") + "1\r\n" + node.id() + "\r\n");
        node.waitUntilHealed();
        send(caller, "1\r\n.\r\n0\r\n\r\n");
      }
    }
  }
}
