package dev.halflife.certificate;

import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Bounds how fast one Secret is repaired. Against another controller that writes it too, every repair is a signing. */
final class Repairs {
    static final int AT_ONCE = 10;
    static final Duration THEN_EVERY = Duration.ofSeconds(30);

    /** Each repair moves a Certificate's mark on by {@link #THEN_EVERY}, and the mark may be only so far ahead. */
    private final Map<ResourceID, Instant> marks = new ConcurrentHashMap<>();

    static Problem slowedDown(Observed seen) {
        return Reason.SECRET_CONFLICT.problem(
                "Something else keeps changing the Secret %s, so repairs are slowed down. Stop that writer."
                        .formatted(seen.spec().secretName()));
    }

    /** When the next repair is allowed, unless that is now. */
    Optional<Instant> notBefore(ResourceID id, Instant now) {
        return Optional.ofNullable(marks.get(id))
                .map(mark -> mark.minus(THEN_EVERY.multipliedBy(AT_ONCE - 1L)))
                .filter(now::isBefore);
    }

    void count(ResourceID id, Instant now) {
        marks.compute(id, (key, mark) -> (mark == null || mark.isBefore(now) ? now : mark).plus(THEN_EVERY));
    }

    void forget(ResourceID id) {
        marks.remove(id);
    }
}
