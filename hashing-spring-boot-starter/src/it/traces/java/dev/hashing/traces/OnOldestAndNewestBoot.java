package dev.hashing.traces;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/** Leaves a long test out on the Boot that lies between the others. */
@Retention(RetentionPolicy.RUNTIME)
@DisabledIfSystemProperty(
    named = "boot.version",
    matches = "4\\.0\\..*",
    disabledReason = "it runs on the oldest and the newest Boot")
@interface OnOldestAndNewestBoot {}
