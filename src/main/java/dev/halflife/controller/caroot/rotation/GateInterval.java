package dev.halflife.controller.caroot.rotation;

import dev.halflife.api.CARootStatus;
import dev.halflife.api.Durations;
import dev.halflife.kube.runtime.RetryCaps;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Spaces the checks of a gate that is far from opening. A check looks at every cached Certificate, so one each second
 * would make a rotation's cost grow with the square of their number.
 */
public final class GateInterval {
    /** About the least time that an outstanding object takes, so that the wait seldom outlasts the work. */
    private static final Duration PER_OUTSTANDING = Duration.ofMillis(2);

    private GateInterval() {}

    /** Returns {@code wanted}, or a later time if {@code count} shows much work outstanding. */
    public static Instant nextCheck(Instant wanted, Optional<CARootStatus.Count> count, Instant now) {
        int outstanding = count.map(items -> items.total() - items.done()).orElse(0);
        Instant earliest = now.plus(Durations.min(RetryCaps.ROTATION_GATE, PER_OUTSTANDING.multipliedBy(outstanding)));
        return wanted.isBefore(earliest) ? earliest : wanted;
    }
}
