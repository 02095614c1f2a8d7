/** Speed and quality beside the peers. Start from {@code Report}, which benchmarks/run calls. */
@NullMarked
package dev.hashing.benchmarks;

import org.jspecify.annotations.NullMarked;
