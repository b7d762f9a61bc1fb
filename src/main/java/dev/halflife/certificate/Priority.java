package dev.halflife.certificate;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;

/** A Certificate's place in a queue. However long a burst of first issuances has waited, it never delays what is about to lapse. */
record Priority(Rank rank, Instant deadline) implements Comparable<Priority> {
    private static final Duration NEAR_EXPIRY = Duration.ofMinutes(5);
    private static final Comparator<Priority> ORDER =
            Comparator.comparing(Priority::rank).thenComparing(Priority::deadline);

    enum Rank {
        /** The Secret is unusable, or soon will be. */
        PRESSING,
        /** Somebody is waiting for it. */
        AWAITED,
        /** A renewal with time to spare. */
        ROUTINE
    }

    /** The end is that of the certificate in the Secret, if there is one. */
    static Priority of(Need.Kind need, Optional<Instant> end, Instant now) {
        Priority usual = switch (need) {
            case LOST, REVOKED, UNTRUSTED -> new Priority(Rank.PRESSING, now);
            case FIRST, SPEC_CHANGED, REQUESTED, SUPERSEDED -> new Priority(Rank.AWAITED, now);
            case EXPIRED, DUE, CA_CHANGED -> new Priority(Rank.ROUTINE, end.orElseThrow());
        };
        return end.filter(time -> usual.rank != Rank.PRESSING && time.isBefore(now.plus(NEAR_EXPIRY)))
                .map(time -> new Priority(Rank.PRESSING, time))
                .orElse(usual);
    }

    @Override
    public int compareTo(Priority other) {
        return ORDER.compare(this, other);
    }
}
