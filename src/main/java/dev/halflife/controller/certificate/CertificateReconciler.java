package dev.halflife.controller.certificate;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateStatus;
import dev.halflife.api.Condition;
import dev.halflife.api.Durations;
import dev.halflife.api.HasConditions;
import dev.halflife.api.Problem;
import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.api.Warning;
import dev.halflife.controller.ControllerContext;
import dev.halflife.controller.certificate.revocation.CertificateRevoker;
import dev.halflife.controller.certificate.revocation.RevokeFinalizer;
import dev.halflife.controller.certificate.secret.IssuanceRecord;
import dev.halflife.controller.certificate.secret.SecretLocks;
import dev.halflife.controller.certificate.secret.SecretStore;
import dev.halflife.controller.certificate.secret.StoredCertificate;
import dev.halflife.controller.certificate.workload.PodRefresher;
import dev.halflife.controller.certificate.workload.WorkloadRestarter;
import dev.halflife.issuance.SignerRegistry;
import dev.halflife.kube.cache.CacheStubs;
import dev.halflife.kube.client.ApiErrors;
import dev.halflife.kube.pod.PodClient;
import dev.halflife.kube.pod.PodWatches;
import dev.halflife.kube.runtime.EventRecorder;
import dev.halflife.kube.runtime.NamespaceConcurrencyLimit;
import dev.halflife.kube.runtime.ObjectStates;
import dev.halflife.kube.runtime.ReconcileState;
import dev.halflife.kube.runtime.RequeueSource;
import dev.halflife.kube.runtime.StatusWriter;
import dev.halflife.kube.runtime.Timers;
import dev.halflife.kube.runtime.WorkerPool;
import dev.halflife.pki.PkiException;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reconciles a Certificate: loads a snapshot of its Secret and issuer, decides whether to issue, acts, and writes
 * status. Every exit schedules the next reconcile.
 */
public final class CertificateReconciler implements Reconciler<Certificate> {

    /**
     * Requeue interval while another Certificate owns the Secret. No event tells this Certificate when the owner gives
     * the Secret up, and polling often is cheap because it only reads the caches.
     */
    private static final Duration RECHECK_CONFLICT = Duration.ofSeconds(2);

    private static final Duration RECHECK_CLAIM = Duration.ofSeconds(5);
    private static final Duration RECHECK_BLOCKED = Duration.ofMinutes(1);

    /**
     * How long a new Certificate waits for a missing issuer or CARoot before reporting a failure. A single
     * {@code kubectl apply} may create them just after the Certificate.
     */
    private static final Duration ISSUER_GRACE_PERIOD = Duration.ofSeconds(3);

    /**
     * Limits concurrent reconciles per namespace. At twice the default number of workers, only a namespace whose
     * reconciles hang or read large objects reaches the limit.
     */
    private final NamespaceConcurrencyLimit namespaceLimit =
            new NamespaceConcurrencyLimit(2 * WorkerPool.DEFAULT_THREADS);

    private final SecretStore secrets;
    private final RequeueSource<Certificate> requeues;
    private final ObjectStates<CertificateState> states = new ObjectStates<>(CertificateState::new);

    private final RequeueBacklog backlog;
    private final SnapshotLoader snapshots;
    private final CertificateIssuance issuance;
    private final IssuanceCoordinator coordinator;
    private final RevokeFinalizer finalizer;
    private final CertificateRevoker revoker;
    private final WorkloadRestarter restarter;
    private final PodRefresher podRefresher;
    private final StatusWriter<CertificateStatus> statuses;
    private final RenewalWatchdog watchdog;
    private final EventRecorder events;
    private final Clock clock;

    public CertificateReconciler(
            ControllerContext shared, SecretStore secrets, SignerRegistry signers, PodClient pods) {
        var locks = new SecretLocks();
        this.secrets = secrets;
        this.clock = shared.clock();
        this.events = shared.events();
        this.statuses = new StatusWriter<>(shared.direct(), CertificateStatus.class, states);
        this.requeues = new RequeueSource<>(states, clock);
        this.revoker = new CertificateRevoker(shared, signers, states);
        this.backlog = new RequeueBacklog(requeues::requeue, Timers.SYSTEM, clock);
        this.snapshots = new SnapshotLoader(shared, secrets, signers, revoker, requeues, backlog);
        this.issuance = new CertificateIssuance(states, snapshots, secrets, signers, clock);
        this.coordinator = new IssuanceCoordinator(
                states, snapshots, issuance, locks, shared.signingQueue(), requeues::requeue, clock);
        this.finalizer = new RevokeFinalizer(shared, secrets, revoker, locks, namespaceLimit);
        this.restarter = new WorkloadRestarter(shared.client(), clock);
        this.podRefresher = new PodRefresher(
                pods,
                new PodWatches(pods, requeues::requeue, shared.workers(), shared.oversizedBudget(), clock),
                clock);
        this.watchdog = new RenewalWatchdog(
                this::schedules, requeues::requeue, shared.metrics(), shared.workers(), Timers.SYSTEM, clock);
        requeues.onDeletion(finalizer::onDeletion);
        requeues.onDeletion(certificate -> {
            backlog.remove(ResourceID.fromResource(certificate));
            coordinator.dequeue(ResourceID.fromResource(certificate));
            podRefresher.releaseWatch(ResourceID.fromResource(certificate));
        });
        CertificateMetrics.register(shared.metrics(), this::allCached, clock);
    }

    /** Starts the renewal watchdog. Call this only after the controller has started. */
    public void startWatchdog() {
        watchdog.start();
    }

    public boolean isLive() {
        return watchdog.isLive();
    }

    /** Returns this process's cached Certificates of {@code issuer}, or empty until the cache is filled. */
    public Optional<List<Certificate>> allOf(AnyIssuer issuer) {
        return requeues.isRunning() ? Optional.of(snapshots.allOf(issuer)) : Optional.empty();
    }

    /** Returns this process's cached Certificates, or none until the cache is filled. */
    public Stream<Certificate> allCached() {
        return requeues.isRunning() ? snapshots.all() : Stream.empty();
    }

    /** Whether one of this process's cached Certificates has this {@code secretName}. */
    public boolean anyNamesSecret(String namespace, String secretName) {
        return requeues.isRunning() && !snapshots.naming(namespace, secretName).isEmpty();
    }

    private Stream<RenewalWatchdog.Schedule> schedules() {
        return snapshots
                .all()
                .filter(certificate -> requeues.isRunning() && !certificate.isMarkedForDeletion())
                .flatMap(certificate -> {
                    Optional<CertificateState> state = states.find(certificate);
                    Optional<ReconcileState.Run> lastRun = state.flatMap(CertificateState::lastRun);
                    Optional<Instant> renewalTime = lastRun.isPresent()
                            ? state.map(known -> known.renewalTime)
                            : certificate.status().map(CertificateStatus::renewalTime);
                    return renewalTime
                            .map(time ->
                                    new RenewalWatchdog.Schedule(ResourceID.fromResource(certificate), time, lastRun))
                            .stream();
                });
    }

    public StatusWriter<CertificateStatus> statuses() {
        return statuses;
    }

    @Override
    public List<EventSource<?, Certificate>> prepareEventSources(EventSourceContext<Certificate> context) {
        snapshots.attach(context.getPrimaryCache());
        return List.of(requeues);
    }

    @Override
    public UpdateControl<Certificate> reconcile(Certificate certificate, Context<Certificate> context) {
        CertificateState state = states.of(certificate);
        if (state.lastRun().isEmpty()) {
            // On the first reconcile the Secret has not been read yet, so take the renewal time and expiry from status.
            state.renewalTime =
                    certificate.status().map(CertificateStatus::renewalTime).orElse(null);
            certificate
                    .status()
                    .ifPresent(status -> state.setDeadlines(
                            Stream.ofNullable(status.renewalTime()).toList(), Optional.ofNullable(status.notAfter())));
        }
        return requeues.reconcile(certificate, context, () -> reconcileInTurn(certificate));
    }

    /** A reconcile that meets an overloaded API server keeps its place for a while, to slow the backlog down. */
    private Optional<Instant> reconcileInTurn(Certificate certificate) {
        ResourceID id = ResourceID.fromResource(certificate);
        backlog.remove(id);
        boolean overloaded = false;
        try {
            return reconcileWithinLimit(certificate);
        } catch (KubernetesClientException e) {
            overloaded = ApiErrors.isOverload(e);
            throw e;
        } finally {
            if (!overloaded) {
                backlog.finished(id);
            }
        }
    }

    /**
     * Reconciles within the namespace's concurrency limit. A reconcile keeps several copies of what it reads in memory,
     * so a large Certificate or Secret counts as several reconciles.
     */
    private Optional<Instant> reconcileWithinLimit(Certificate cached) {
        long bytes = CacheStubs.fullSizeBytes(cached) + secrets.bytesToRead(cached);
        return namespaceLimit
                .tryRun(cached.getMetadata().getNamespace(), 1 + (int) (bytes / CacheStubs.MAX_CACHED_BYTES), () -> {
                    Optional<Certificate> whole = snapshots.unstubbed(cached);
                    return whole.isPresent() ? converge(whole.get()) : postpone(cached);
                })
                .orElseGet(() -> postpone(cached));
    }

    private Optional<Instant> postpone(Certificate certificate) {
        coordinator.dequeue(ResourceID.fromResource(certificate));
        return Optional.of(NamespaceConcurrencyLimit.retryTime(clock.instant()));
    }

    /** Runs one reconcile. Returns when to retry, or empty if nothing failed and no issuance is pending. */
    private Optional<Instant> converge(Certificate certificate) {
        ReconcileResult result;
        try {
            finalizer.prepare(certificate);
            CertificateSnapshot snapshot = snapshots.cached(certificate);
            result = act(revoker.honourRequest(snapshot) ? snapshots.cached(certificate) : snapshot);
        } catch (RuntimeException | StackOverflowError e) {
            coordinator.dequeue(ResourceID.fromResource(certificate));
            return Optional.of(failed(certificate, e));
        }
        finalizer.remember(result.snapshot());
        report(result);
        return result.retryAt();
    }

    private ReconcileResult act(CertificateSnapshot snapshot) {
        Instant now = clock.instant();
        ReconcileDecision decision = ReconcileDecision.of(snapshot, now);
        if (decision instanceof ReconcileDecision.Issue issue) {
            return withSecretRerendered(coordinator.attempt(snapshot, issue.trigger()));
        }
        coordinator.dequeue(snapshot.id());
        states.of(snapshot.certificate()).unwritten = null;
        if (decision instanceof ReconcileDecision.AwaitTrust wait) {
            return withSecretRerendered(ReconcileResult.pending(
                    snapshot, "The issuer signs under a new root. Pods get that root first.", wait.until()));
        }
        if (decision instanceof ReconcileDecision.Blocked blocked) {
            return withSecretRerendered(blocked(snapshot, blocked.problem(), now));
        }
        return withSecretRerendered(ReconcileResult.upToDate(snapshot));
    }

    private static ReconcileResult blocked(CertificateSnapshot snapshot, Problem problem, Instant now) {
        Instant settledIn = Instant.parse(snapshot.certificate().getMetadata().getCreationTimestamp())
                .plus(ISSUER_GRACE_PERIOD);
        if ((problem.reason() == Reason.ISSUER_NOT_FOUND || problem.reason() == Reason.CA_ROOT_NOT_READY)
                && now.isBefore(settledIn)) {
            return ReconcileResult.waiting(snapshot, settledIn);
        }
        return ReconcileResult.failed(
                snapshot,
                problem,
                now.plus(
                        switch (problem.reason()) {
                            case SECRET_CONFLICT -> RECHECK_CONFLICT;
                            case HELD_BY_CERT_MANAGER -> RECHECK_CLAIM;
                            case CA_EXPIRING ->
                                snapshot.stored()
                                        .flatMap(stored -> ReconcileDecision.nextTryUnderExpiringCa(snapshot, stored))
                                        .filter(now::isBefore)
                                        .map(time -> Duration.between(now, time))
                                        .orElse(RECHECK_BLOCKED);
                            default -> RECHECK_BLOCKED;
                        }));
    }

    /** Keeps the Secret's roots, outputs and metadata up to date, even while its certificate cannot be renewed. */
    private ReconcileResult withSecretRerendered(ReconcileResult result) {
        IssuanceRetry retry = states.of(result.snapshot().certificate()).issuanceRetry;
        try {
            CertificateSnapshot snapshot =
                    result.issued().isPresent() ? result.snapshot() : issuance.rerender(result.snapshot());
            if (result.retryAt().isEmpty()) {
                retry.succeeded();
            }
            return result.with(snapshot);
        } catch (ProblemException | PkiException e) {
            return result.problem().isPresent() ? result : retry.failed(result.snapshot(), e, clock.instant());
        }
    }

    private void report(ReconcileResult result) {
        Certificate certificate = result.snapshot().certificate();
        CertificateState state = states.of(certificate);
        var statusBuilder = statusBuilder(certificate);
        PodRefresher.Result refreshed =
                podRefresher.refresh(result.snapshot(), state, statusBuilder.earlierPodWarnings());
        WorkloadRestarter.Result restarted = restarter.restartIfNeeded(result.snapshot(), state);
        Optional<Instant> metadataHeldUntil = state.metadataRewrites.emptyUntil(statusBuilder.now());
        // Record when the Certificate next needs attention before writing status,
        // so that the next reconcile is scheduled even if the status write fails.
        state.renewalTime = result.snapshot()
                .stored()
                .flatMap(result.snapshot()::renewalTime)
                .orElse(null);
        state.setDeadlines(
                Stream.concat(
                                result.snapshot().deadlines(statusBuilder.now()),
                                Stream.of(
                                                result.retryAt(),
                                                refreshed.recheckAt(),
                                                restarted.recheckAt(),
                                                restarted.waitsUntil(),
                                                state.revocationRetry.notBefore(),
                                                metadataHeldUntil)
                                        .flatMap(Optional::stream))
                        .toList(),
                result.snapshot().stored().map(StoredCertificate::expiry));
        List<Warning> warnings = Stream.concat(
                        refreshed.warnings().stream(),
                        metadataHeldUntil.map(until -> StatusWarnings.ofContestedMetadata(result.snapshot())).stream())
                .toList();
        try {
            statusBuilder
                    .status(result, restarted, warnings)
                    .ifPresent(status -> publish(statusBuilder, status, result.issued()));
        } finally {
            if (result.retryAt().isEmpty()) {
                issuance.releaseSigner(result.snapshot());
            }
        }
    }

    private Instant failed(Certificate certificate, Throwable failure) {
        if (failure instanceof KubernetesClientException refused) {
            throw refused;
        }
        podRefresher.releaseWatch(ResourceID.fromResource(certificate));
        var statusBuilder = statusBuilder(certificate);
        publish(statusBuilder, statusBuilder.failed(ApiErrors.of(failure)), Optional.empty());
        return statusBuilder
                .now()
                .plus(Durations.max(
                        Duration.ofSeconds(1), states.of(certificate).retryCap(statusBuilder.now())));
    }

    private CertificateStatusBuilder statusBuilder(Certificate certificate) {
        return new CertificateStatusBuilder(
                certificate, statuses.current(certificate), revoker.lastSerial(certificate), clock.instant());
    }

    private void publish(
            CertificateStatusBuilder statusBuilder, CertificateStatus status, Optional<IssuanceTrigger> issued) {
        Certificate certificate = statusBuilder.certificate();
        statuses.write(certificate, status);
        events.newWarnings(
                certificate, statusBuilder.previous(), status, Warning.Type.CertificateExpiring, Reason.EXPIRING);
        if (issued.filter(trigger -> !trigger.kind().routine()).isPresent()) {
            events.normal(
                    certificate,
                    Reason.ISSUED.text(),
                    "Issued a new certificate because " + issued.get().why() + ".");
        } else if (IssuanceRecord.FROM_CERT_MANAGER.equals(status.server())
                && statusBuilder.previous().map(CertificateStatus::server).isEmpty()) {
            events.normal(certificate, Reason.ADOPTED.text(), "Took over the certificate that cert-manager issued.");
        } else if (CertificateStatusBuilder.showsExpiredOrRevoked(status)
                && statusBuilder
                        .previous()
                        .filter(CertificateStatusBuilder::showsExpiredOrRevoked)
                        .isEmpty()) {
            events.warning(
                    certificate, status.condition(Condition.READY).orElseThrow().asProblem());
        } else {
            events.problemChanged(
                    certificate,
                    statusBuilder.previous().flatMap(HasConditions::problem),
                    status.problem(),
                    Reason.ISSUED);
        }
    }
}
