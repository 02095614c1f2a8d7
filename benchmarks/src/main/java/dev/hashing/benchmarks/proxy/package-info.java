/**
 * Measurements through a real Gateway WebFlux, in a JVM of its own: {@code Throughput} beside round
 * robin, and {@code FaultRun} beside HAProxy. Everything listens on loopback.
 */
@NullMarked
package dev.hashing.benchmarks.proxy;

import org.jspecify.annotations.NullMarked;
