package dev.halflife.net;

import dev.halflife.api.Durations;
import java.time.Duration;

/** A deadline that several requests can share, such as a request and the redirect that follows it. */
public record Deadline(Duration length, long endNanos) {
    public static Deadline after(Duration length) {
        return new Deadline(length, System.nanoTime() + length.toNanos());
    }

    public long nanosLeft() {
        return endNanos - System.nanoTime();
    }

    public String timeoutMessage() {
        return "it did not answer within " + Durations.format(length);
    }
}
