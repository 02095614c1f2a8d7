/** The facts that the rules of health share. Nothing here decides anything. */
@NullMarked
package dev.hashing.spring.internal.health.evidence;

import org.jspecify.annotations.NullMarked;
