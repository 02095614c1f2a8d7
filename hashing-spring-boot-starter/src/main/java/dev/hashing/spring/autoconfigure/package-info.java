/** The wiring. Of these names only those of the auto-configurations, to exclude them, are API. */
@NullMarked
package dev.hashing.spring.autoconfigure;

import org.jspecify.annotations.NullMarked;
