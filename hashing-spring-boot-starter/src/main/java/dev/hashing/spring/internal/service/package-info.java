/** The hashed services by name, with their live settings. Start from {@code HashedService}. */
@NullMarked
package dev.hashing.spring.internal.service;

import org.jspecify.annotations.NullMarked;
