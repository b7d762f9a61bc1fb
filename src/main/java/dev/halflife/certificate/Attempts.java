package dev.halflife.certificate;

import dev.halflife.api.Reason;
import dev.halflife.signer.Throttled;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Decides whether an issuance that is needed may start now: after its backoff, in its turn, and alone at its Secret. */
final class Attempts {
    /** Only a safety net: a Certificate that waits is woken when its turn comes. */
    private static final Duration RECHECK_WAITING = Duration.ofSeconds(15);

    /** A first issuance queues as if it expired then: behind renewals near their end, and ahead of relaxed ones. */
    private static final Duration FIRST_ISSUANCE_PATIENCE = Duration.ofMinutes(5);

    private static final Set<Reason> ABOUT_ONE_REQUEST = EnumSet.of(
            Reason.SIGNING_REFUSED,
            Reason.INVALID_CERTIFICATE,
            Reason.CA_EXPIRING,
            Reason.SECRET_NOT_WRITABLE,
            Reason.INVALID_SPEC);

    private final Observer observer;
    private final Issuing issuing;
    private final Secrets secrets;
    private final Setbacks setbacks;
    private final Turns turns;
    private final Clock clock;
    private final Set<String> busySecrets = ConcurrentHashMap.newKeySet();

    Attempts(Observer observer, Issuing issuing, Secrets secrets, Setbacks setbacks, Turns turns, Clock clock) {
        this.observer = observer;
        this.issuing = issuing;
        this.secrets = secrets;
        this.setbacks = setbacks;
        this.turns = turns;
        this.clock = clock;
    }

    Outcome attempt(Observed seen, Need need) {
        Instant now = clock.instant();
        ResourceID id = ResourceID.fromResource(seen.certificate());
        Optional<Setbacks.Setback> setback = setbacks.standing(seen);
        if (setback.isPresent() && now.isBefore(setback.get().retryAt())) {
            turns.leave(id);
            return Outcome.stuck(seen, setback.get().problem(), setback.get().retryAt());
        }
        if (!turns.enter(id, seen.issuer().orElseThrow().uid(), deadline(seen, need, now))) {
            return Outcome.waiting(
                    seen,
                    setback.map(Setbacks.Setback::problem),
                    turns.pausedUntil(id).orElse(now.plus(RECHECK_WAITING)));
        }
        try {
            Outcome outcome = alone(seen);
            turns.succeeded(id);
            turns.leave(id);
            return outcome;
        } catch (Throttled e) {
            Instant until = clock.instant().plus(e.pause());
            turns.pause(id, until);
            return Outcome.stuck(seen, e.problem(), turns.pausedUntil(id).orElse(until));
        } catch (RuntimeException e) {
            Outcome failed = setbacks.record(seen, e, clock.instant());
            if (!ABOUT_ONE_REQUEST.contains(failed.problem().orElseThrow().reason())) {
                turns.troubled(id);
            }
            turns.leave(id);
            return failed;
        }
    }

    /** Two Certificates that were applied together may each take itself for the owner until one has written the Secret. */
    private Outcome alone(Observed seen) {
        String secret = seen.certificate().getMetadata().getNamespace() + "/"
                + seen.spec().secretName();
        if (!busySecrets.add(secret)) {
            return Outcome.waiting(seen, Optional.empty(), clock.instant().plusSeconds(1));
        }
        try {
            return confirmed(observer.live(seen.certificate()));
        } finally {
            busySecrets.remove(secret);
        }
    }

    /** The cache may lag, and knows nothing of other people's Secrets. So the decision is made again before signing. */
    private Outcome confirmed(Observed seen) {
        Decision decision = Decision.of(seen, clock.instant());
        if (decision instanceof Decision.Blocked blocked) {
            return setbacks.record(seen, blocked.problem(), false, clock.instant());
        }
        if (!(decision instanceof Decision.Issue issue)) {
            return Outcome.settled(issuing.rerender(seen));
        }
        if (setbacks.last(seen.certificate())
                .filter(last -> mayFailToWrite(last.problem().reason()))
                .isPresent()) {
            secrets.rehearse(Rendering.frame(seen));
        }
        return Outcome.issued(issuing.issue(seen, issue.need()), issue.need());
    }

    private static boolean mayFailToWrite(Reason last) {
        return last == Reason.SECRET_NOT_WRITABLE || last == Reason.KUBERNETES_ERROR;
    }

    private static Instant deadline(Observed seen, Need need, Instant now) {
        return switch (need.kind()) {
            case FIRST, SPEC_CHANGED, REQUESTED ->
                Collections.min(List.of(
                        now.plus(FIRST_ISSUANCE_PATIENCE),
                        seen.material().map(Material::end).orElse(Instant.MAX)));
            case LOST -> now;
            case EXPIRED, DUE -> seen.material().orElseThrow().end();
        };
    }
}
