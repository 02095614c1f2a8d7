/** What every adapter needs to follow a request and its calls. Start from {@code Scope}. */
@NullMarked
package dev.hashing.spring.internal.client.scope;

import org.jspecify.annotations.NullMarked;
