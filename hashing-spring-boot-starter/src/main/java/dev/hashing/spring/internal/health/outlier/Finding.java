package dev.hashing.spring.internal.health.outlier;

/**
 * The rates of bad votes when a node was ejected.
 *
 * @param rate its own
 * @param peersRate that of the other nodes
 * @param tolerable the rate that the other nodes may have without it, if its ejection is to help
 */
record Finding(double rate, double peersRate, double tolerable) {}
