package dev.halflife.certificate;

import dev.halflife.api.Certificate;
import dev.halflife.api.Durations;
import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import dev.halflife.kube.Backoff;
import dev.halflife.kube.Failures;
import dev.halflife.kube.ObjectStates;
import dev.halflife.signer.Deferred;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Remembers each Certificate's last failure, so that a stray event does not cut its backoff short, but a real change does. */
final class Setbacks {
    private static final Duration FOREIGN_SECRET_CAP = Duration.ofSeconds(30);
    private static final Duration AFTER_DEAD_END = Duration.ofMinutes(10);
    private static final Duration SOONEST_AFTER_DEAD_END = Duration.ofSeconds(10);

    private final ObjectStates<CertificateState> states;

    record Setback(List<?> circumstances, int count, Problem problem, Instant retryAt) {}

    Setbacks(ObjectStates<CertificateState> states) {
        this.states = states;
    }

    /** The last failure, whatever has changed since. */
    Optional<Setback> last(Observed seen) {
        return Optional.ofNullable(states.of(seen.certificate()).setback);
    }

    /** The last failure, if nothing has changed that could make the next attempt go differently. */
    Optional<Setback> standing(Observed seen) {
        return last(seen).filter(setback -> setback.circumstances().equals(circumstances(seen)));
    }

    Outcome record(Observed seen, RuntimeException failure, Instant now) {
        Problem problem = Failures.of(failure);
        int count = standing(seen).map(Setback::count).orElse(0) + 1;
        Optional<Duration> left =
                seen.material().map(held -> Duration.between(now, held.end())).filter(time -> !time.isNegative());
        Instant retryAt = failure instanceof Deferred deferred
                ? deferred.retryAt()
                : now.plus(
                        failure instanceof DeadEnd
                                ? left.map(time -> Durations.max(SOONEST_AFTER_DEAD_END, time.dividedBy(3)))
                                        .orElse(seen.material().isPresent() ? Backoff.LONGEST : AFTER_DEAD_END)
                                : Backoff.after(count, cap(problem.reason(), left)));
        states.of(seen.certificate()).setback = new Setback(circumstances(seen), count, problem, retryAt);
        return Outcome.stuck(seen, problem, retryAt);
    }

    void clear(Observed seen) {
        states.of(seen.certificate()).setback = null;
    }

    private static Duration cap(Reason reason, Optional<Duration> left) {
        Duration cap = left.map(Backoff::capFor).orElse(Backoff.LONGEST);
        // No event tells of a change to a Secret that is not ours, or to a quota.
        boolean unwatched = reason == Reason.SECRET_NOT_OWNED
                || reason == Reason.SECRET_CONFLICT
                || reason == Reason.HELD_BY_CERT_MANAGER
                || reason == Reason.SECRET_NOT_WRITABLE;
        return unwatched ? Durations.min(cap, FOREIGN_SECRET_CAP) : cap;
    }

    private static List<?> circumstances(Observed seen) {
        Certificate certificate = seen.certificate();
        return List.of(
                certificate.generation(),
                certificate.renewToken(),
                seen.issuer().map(issuer -> issuer.getMetadata().getResourceVersion()),
                seen.published(),
                seen.outlook().edition(),
                seen.material().map(held -> held.leaf().serial()));
    }
}
