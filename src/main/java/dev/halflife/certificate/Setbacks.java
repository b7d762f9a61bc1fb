package dev.halflife.certificate;

import dev.halflife.api.Certificate;
import dev.halflife.api.Durations;
import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import dev.halflife.kube.Backoff;
import dev.halflife.kube.Failures;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Remembers each Certificate's last failure, so that a stray event does not cut its backoff short, but a real change does. */
final class Setbacks {
    private static final Duration FOREIGN_SECRET_CAP = Duration.ofSeconds(30);
    private static final Duration AFTER_DEAD_END = Duration.ofMinutes(10);

    private final Map<ResourceID, Setback> setbacks = new ConcurrentHashMap<>();

    record Setback(List<?> circumstances, int count, Problem problem, Instant retryAt) {}

    /** The last failure, whatever has changed since. */
    Optional<Setback> last(Certificate certificate) {
        return Optional.ofNullable(setbacks.get(ResourceID.fromResource(certificate)));
    }

    /** The last failure, if nothing has changed that could make the next attempt go differently. */
    Optional<Setback> standing(Observed seen) {
        return last(seen.certificate())
                .filter(setback -> setback.circumstances().equals(circumstances(seen)));
    }

    Outcome record(Observed seen, RuntimeException failure, Instant now) {
        return record(seen, Failures.of(failure), failure instanceof Verification.DeadEnd, now);
    }

    Outcome record(Observed seen, Problem problem, boolean deadEnd, Instant now) {
        int count = standing(seen).map(Setback::count).orElse(0) + 1;
        Duration cap = seen.material()
                .map(held -> Backoff.capFor(Duration.between(now, held.end())))
                .orElse(Backoff.LONGEST);
        // No event tells of a change to a Secret that is not ours.
        boolean unwatched =
                problem.reason() == Reason.SECRET_NOT_OWNED || problem.reason() == Reason.SECRET_NOT_WRITABLE;
        Instant retryAt = now.plus(
                deadEnd
                        ? AFTER_DEAD_END
                        : Backoff.after(count, unwatched ? Durations.min(cap, FOREIGN_SECRET_CAP) : cap));
        setbacks.put(
                ResourceID.fromResource(seen.certificate()), new Setback(circumstances(seen), count, problem, retryAt));
        return Outcome.stuck(seen, problem, retryAt);
    }

    void clear(Certificate certificate) {
        setbacks.remove(ResourceID.fromResource(certificate));
    }

    private static List<?> circumstances(Observed seen) {
        Certificate certificate = seen.certificate();
        return List.of(
                certificate.uid(),
                certificate.generation(),
                certificate.renewToken(),
                seen.issuer().map(issuer -> issuer.getMetadata().getResourceVersion()),
                seen.material().map(held -> held.leaf().serial()));
    }
}
