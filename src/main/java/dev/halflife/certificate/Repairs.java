package dev.halflife.certificate;

import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Bounds how fast one Secret is repaired. Against another controller that writes it too, every repair is a signing. */
final class Repairs {
    static final int AT_ONCE = 10;
    static final Duration THEN_EVERY = Duration.ofSeconds(30);

    /** Each repair moves a Certificate's mark on by {@link #THEN_EVERY}, and the mark may be only so far ahead. */
    private Instant mark = Instant.EPOCH;

    static Problem slowedDown(Observed seen) {
        return Reason.SECRET_CONFLICT.problem(
                "Something else keeps changing the Secret %s, so repairs are slowed down. Stop that writer."
                        .formatted(seen.spec().secretName()));
    }

    /** When the next repair is allowed, unless that is now. */
    Optional<Instant> notBefore(Instant now) {
        return Optional.of(mark.minus(THEN_EVERY.multipliedBy(AT_ONCE - 1L))).filter(now::isBefore);
    }

    void count(Instant now) {
        mark = (mark.isBefore(now) ? now : mark).plus(THEN_EVERY);
    }

    void refill() {
        mark = Instant.EPOCH;
    }
}
