package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.health.evidence.Cause;

/**
 * The grounds on which a node is an outlier.
 *
 * @param rate its own rate of bad votes
 * @param peersRate that of the other nodes
 * @param tolerable the rate that the other nodes may have without it, if its ejection is to help
 */
record Finding(Cause cause, double rate, double peersRate, double tolerable) {}
