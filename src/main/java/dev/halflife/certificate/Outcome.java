package dev.halflife.certificate;

import dev.halflife.api.Problem;
import java.time.Instant;
import java.util.Optional;

/**
 * How a reconcile ended.
 *
 * @param seen the state after whatever was written
 * @param problem what stands in the way, if anything
 * @param issued the need that was met just now, if any
 * @param retryAt when to look again, if sooner than the certificate's own dates ask for
 * @param progress what the source is busy with, if it is
 */
record Outcome(
        Observed seen,
        Optional<Problem> problem,
        Optional<Need> issued,
        Optional<Instant> retryAt,
        Optional<String> progress) {
    private Outcome(Observed seen, Optional<Problem> problem, Optional<Need> issued, Optional<Instant> retryAt) {
        this(seen, problem, issued, retryAt, Optional.empty());
    }

    static Outcome settled(Observed seen) {
        return new Outcome(seen, Optional.empty(), Optional.empty(), Optional.empty());
    }

    static Outcome issued(Observed seen, Need need) {
        return new Outcome(seen, Optional.empty(), Optional.of(need), Optional.empty());
    }

    static Outcome stuck(Observed seen, Problem problem, Instant retryAt) {
        return new Outcome(seen, Optional.of(problem), Optional.empty(), Optional.of(retryAt));
    }

    static Outcome waiting(Observed seen, Instant retryAt) {
        return new Outcome(seen, Optional.empty(), Optional.empty(), Optional.of(retryAt));
    }

    static Outcome pending(Observed seen, String progress, Instant retryAt) {
        return new Outcome(seen, Optional.empty(), Optional.empty(), Optional.of(retryAt), Optional.of(progress));
    }

    Outcome with(Observed later) {
        return new Outcome(later, problem, issued, retryAt, progress);
    }

    boolean isWaiting() {
        return problem.isEmpty() && retryAt.isPresent();
    }
}
