package dev.halflife.vault;

import dev.halflife.net.Sensitive;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * A token and its terms.
 *
 * @param ttl zero if it never expires
 * @param uses zero if they are not limited
 * @param finalEnd when it expires however often it is renewed, if a look-up has shown that
 */
record Lease(Sensitive token, Duration ttl, boolean renewable, int uses, Optional<Instant> finalEnd) {

    static Lease unknown(Sensitive token) {
        return new Lease(token, Duration.ZERO, false, 0, Optional.empty());
    }

    Lease lasting(Duration left) {
        return new Lease(token, left, renewable, uses, finalEnd);
    }
}
