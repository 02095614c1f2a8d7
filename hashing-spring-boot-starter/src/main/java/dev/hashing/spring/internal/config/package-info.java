/** Reads and checks the properties under {@code hashing}. Start from {@code SettingsReader}. */
@NullMarked
package dev.hashing.spring.internal.config;

import org.jspecify.annotations.NullMarked;
