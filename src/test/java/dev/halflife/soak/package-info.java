/** What {@code hack/soak} runs: short-lived certificates under one fault after another. Start at {@code Soak}. */
package dev.halflife.soak;
