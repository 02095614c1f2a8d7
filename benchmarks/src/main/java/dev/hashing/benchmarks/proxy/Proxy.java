package dev.hashing.benchmarks.proxy;

import java.io.IOException;
import java.util.List;

/** A proxy that is set up for one fault, and knows nothing yet of its nodes' health. */
interface Proxy extends AutoCloseable {

  /** Starts one in front of the nodes. The spares take no requests until they are added. */
  interface Starter {
    Proxy start(Fault fault, List<Backend> nodes, List<Backend> spares) throws IOException;
  }

  int port();

  void replace(Backend leaving, Backend joining) throws IOException;

  void add(Backend joining) throws IOException;

  /** Gives the node weight 0. */
  void drain(Backend node) throws IOException;

  @Override
  void close();
}
