package dev.halflife.issuance;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;

/**
 * A Certificate's priority in an {@link IssuanceQueue}: by rank, then by deadline. Rank comes first, so that a backlog
 * of first issuances, however old, does not outrank a certificate that is about to expire.
 */
public record IssuancePriority(Rank rank, Instant deadline) implements Comparable<IssuancePriority> {
    private static final Duration NEAR_EXPIRY = Duration.ofMinutes(5);
    private static final Comparator<IssuancePriority> ORDER =
            Comparator.comparing(IssuancePriority::rank).thenComparing(IssuancePriority::deadline);

    public enum Rank {
        /** The certificate in the Certificate's Secret is unusable, or soon will be. */
        URGENT,
        /** Somebody is waiting for the certificate, as after creating or editing a Certificate. */
        REQUESTED,
        /** A renewal with time to spare. */
        ROUTINE,
        /** A move to a new CA while the old one is still trusted. Thousands come at once, and none is in a hurry. */
        ROTATION
    }

    /**
     * Returns the priority of a request, raising it to urgent if {@code expiry} is near. A rotation's reissue is not
     * raised: when its certificate falls due, it becomes a renewal.
     *
     * @param expiry the expiry of the certificate to be replaced, if there is one
     */
    public static IssuancePriority of(Rank rank, Optional<Instant> expiry, Instant now) {
        if (rank == Rank.ROTATION) {
            return new IssuancePriority(rank, expiry.orElseThrow());
        }
        if (rank != Rank.URGENT && expiry.filter(now.plus(NEAR_EXPIRY)::isAfter).isPresent()) {
            return new IssuancePriority(Rank.URGENT, expiry.get());
        }
        return new IssuancePriority(rank, rank == Rank.ROUTINE ? expiry.orElseThrow() : now);
    }

    @Override
    public int compareTo(IssuancePriority other) {
        return ORDER.compare(this, other);
    }
}
