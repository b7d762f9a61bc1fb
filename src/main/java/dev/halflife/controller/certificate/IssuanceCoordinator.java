package dev.halflife.controller.certificate;

import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.controller.certificate.secret.SecretLocks;
import dev.halflife.controller.certificate.secret.SecretOwnership;
import dev.halflife.controller.certificate.secret.StoredCertificate;
import dev.halflife.issuance.IssuancePriority;
import dev.halflife.issuance.IssuanceQueue;
import dev.halflife.issuance.RateLimitedException;
import dev.halflife.kube.runtime.ObjectStates;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Starts a needed issuance once its backoff has passed, it has a permit from the issuance queue,
 * and its Secret is locked.
 */
final class IssuanceCoordinator {

    /**
     * Requeue interval for a queued renewal. The queue itself requeues a Certificate when a slot is free; this interval
     * only lets its priority rise as expiry nears.
     */
    private static final Duration RECHECK_WAITING = Duration.ofMinutes(1);

    /** Requeue interval for a queued first issuance or reissue of a rotation, whose priority does not rise with time. */
    private static final Duration RECHECK_FIXED_PRIORITY = Duration.ofMinutes(10);

    private final SnapshotLoader snapshots;
    private final CertificateIssuance issuance;

    private final Clock clock;
    private final IssuanceQueue.Client queue;
    private final KeyGenerator keys;
    private final ObjectStates<CertificateState> states;
    private final SecretLocks locks;

    IssuanceCoordinator(
            ObjectStates<CertificateState> states,
            SnapshotLoader snapshots,
            CertificateIssuance issuance,
            SecretLocks locks,
            IssuanceQueue signingQueue,
            Consumer<ResourceID> requeue,
            Clock clock) {
        this.states = states;
        this.snapshots = snapshots;
        this.issuance = issuance;

        this.locks = locks;
        this.clock = clock;
        this.queue = signingQueue.clientFor(requeue);
        this.keys = new KeyGenerator(states, requeue, clock);
    }

    ReconcileResult attempt(CertificateSnapshot snapshot, IssuanceTrigger trigger) {
        Instant now = clock.instant();
        Optional<ReconcileResult> backoff = backoffRemaining(snapshot, trigger, now);
        if (backoff.isPresent()) {
            dequeue(snapshot.id());
            return backoff.get();
        }
        IssuancePriority priority =
                IssuancePriority.of(trigger.rank(snapshot), snapshot.stored().map(StoredCertificate::expiry), now);
        boolean mayRise = snapshot.stored().isPresent() && priority.rank() != IssuancePriority.Rank.ROTATION;
        Instant recheck = now.plus(mayRise ? RECHECK_WAITING : RECHECK_FIXED_PRIORITY);
        if (!keys.prepare(snapshot, priority)) {
            queue.dequeue(snapshot.id());
            return ReconcileResult.waiting(snapshot, recheck);
        }
        return queue.tryAcquire(snapshot.id(), snapshot.issuer().orElseThrow().uid(), priority)
                .map(permit -> issueWithPermit(snapshot, permit))
                .orElseGet(() -> ReconcileResult.waiting(snapshot, recheck));
    }

    /**
     * Removes the Certificate from the key generation and issuance queues. Otherwise a slot granted to it would stay
     * unused and block that queue for seconds.
     */
    void dequeue(ResourceID id) {
        keys.leaveQueue(id);
        queue.dequeue(id);
    }

    private Optional<ReconcileResult> backoffRemaining(
            CertificateSnapshot snapshot, IssuanceTrigger trigger, Instant now) {
        Optional<Instant> nextRepair = trigger.kind() == IssuanceTrigger.Kind.LOST
                ? states.of(snapshot.certificate()).repairs.emptyUntil(now)
                : Optional.empty();
        return nextRepair
                .map(time -> ReconcileResult.failed(snapshot, SecretOwnership.competingWriter(snapshot), time))
                .or(() -> retryOf(snapshot).backoffRemaining(snapshot, now));
    }

    private ReconcileResult issueWithPermit(CertificateSnapshot snapshot, IssuanceQueue.Permit permit) {
        try (permit) {
            try {
                ReconcileResult result = withSecretLock(snapshot);
                permit.succeeded();
                return result;
            } catch (RateLimitedException e) {
                return ReconcileResult.failed(snapshot, e.problem(), permit.rateLimited(e.pause()));
            } catch (RuntimeException e) {
                ReconcileResult result = retryOf(snapshot).failed(snapshot, e, clock.instant());
                permit.failed(result.problem().orElseThrow().reason());
                return result;
            }
        }
    }

    /**
     * Issues while holding the Secret's lock, because two Certificates that were applied together may each see itself
     * as the owner until one has written the Secret. Also checks that the Certificate was not edited or deleted during
     * key generation, which can take a minute.
     */
    private ReconcileResult withSecretLock(CertificateSnapshot snapshot) {
        return locks.tryWithLock(
                        snapshot.certificate(),
                        () -> snapshots.isCurrent(snapshot.certificate())
                                ? recheckAndIssue(snapshots.live(snapshot.certificate()))
                                : ReconcileResult.waiting(
                                        snapshot, clock.instant().plusSeconds(1)))
                .orElseGet(
                        () -> ReconcileResult.waiting(snapshot, clock.instant().plusSeconds(1)));
    }

    /**
     * Reads the Secret from the API server and checks again that an issuance is needed before signing, because the
     * cache may lag and does not contain Secrets that halflife does not manage.
     */
    private ReconcileResult recheckAndIssue(CertificateSnapshot snapshot) {
        ReconcileDecision decision = ReconcileDecision.of(snapshot, clock.instant());
        if (decision instanceof ReconcileDecision.Blocked blocked) {
            return retryOf(snapshot).failed(snapshot, new ProblemException(blocked.problem()), clock.instant());
        }
        if (!(decision instanceof ReconcileDecision.Issue issue)) {
            return ReconcileResult.upToDate(snapshot);
        }
        boolean repair = issue.trigger().kind() == IssuanceTrigger.Kind.LOST;
        // Before signing, dry-run the write of the Secret if it is likely to fail. A Secret often
        // disappears because its namespace is being deleted, and then it cannot be created again.
        if (repair
                || retryOf(snapshot)
                        .lastProblem()
                        .filter(last -> mayFailToWrite(last.reason()))
                        .isPresent()) {
            issuance.dryRunWrite(snapshot);
        }
        ReconcileResult result = issuance.issue(snapshot, issue.trigger(), () -> keys.csr(snapshot));
        if (result.issued().isPresent()) {
            CertificateState state = states.of(snapshot.certificate());
            state.unusedKey = null;
            if (repair) {
                state.repairs.tryTake(clock.instant());
            }
        }
        return result;
    }

    private static boolean mayFailToWrite(Reason last) {
        return last == Reason.SECRET_NOT_WRITABLE || last == Reason.KUBERNETES_ERROR;
    }

    private IssuanceRetry retryOf(CertificateSnapshot snapshot) {
        return states.of(snapshot.certificate()).issuanceRetry;
    }
}
