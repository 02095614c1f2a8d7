/** The {@code hashing} endpoint and the meters. docs/endpoint.md gives their fields and names. */
@NullMarked
package dev.hashing.spring.internal.actuate;

import org.jspecify.annotations.NullMarked;
