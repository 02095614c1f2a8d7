/** Follows RestClient and RestTemplate. Start from {@code RestAdapter}. */
@NullMarked
package dev.hashing.spring.internal.client.rest;

import org.jspecify.annotations.NullMarked;
