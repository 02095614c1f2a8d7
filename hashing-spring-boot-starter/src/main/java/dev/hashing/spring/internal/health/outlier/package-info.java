/** Does a node fail far more than its peers? Start from {@code Outliers}. */
@NullMarked
package dev.hashing.spring.internal.health.outlier;

import org.jspecify.annotations.NullMarked;
