/** Does a key do better on another node? Start from {@code SecondOpinions}. */
@NullMarked
package dev.hashing.spring.internal.health.opinion;

import org.jspecify.annotations.NullMarked;
