/**
 * The sample. All that an application needs is in {@code SampleApplication}, {@code Profiles} and
 * application.yml; the rest stands in for a fleet and its registry, and serves the live page.
 */
@NullMarked
package dev.hashing.sample;

import org.jspecify.annotations.NullMarked;
