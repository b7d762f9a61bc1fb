package dev.halflife.controller.caroot;

import dev.halflife.api.CARoot;
import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.Phase;
import dev.halflife.api.HasConditions;
import dev.halflife.api.Problem;
import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.api.Warning;
import dev.halflife.backend.vault.session.VaultSessions;
import dev.halflife.controller.ControllerContext;
import dev.halflife.controller.caroot.bundle.BundleChange;
import dev.halflife.controller.caroot.bundle.BundleOwnership;
import dev.halflife.controller.caroot.bundle.BundlePublisher;
import dev.halflife.controller.caroot.bundle.PublishResult;
import dev.halflife.controller.caroot.mount.MountReconciler;
import dev.halflife.controller.caroot.mount.MountResult;
import dev.halflife.controller.caroot.rotation.CertificateCaches;
import dev.halflife.controller.caroot.rotation.ClusterRotationGates;
import dev.halflife.controller.caroot.rotation.DependentIssuers;
import dev.halflife.controller.caroot.rotation.GateInterval;
import dev.halflife.controller.caroot.rotation.PhaseProgress;
import dev.halflife.controller.caroot.rotation.RotationSettings;
import dev.halflife.kube.client.ApiErrors;
import dev.halflife.kube.pod.PodClient;
import dev.halflife.kube.runtime.EventRecorder;
import dev.halflife.kube.runtime.ObjectStates;
import dev.halflife.kube.runtime.RequeueSource;
import dev.halflife.kube.runtime.RetryState;
import dev.halflife.kube.runtime.StatusWriter;
import dev.halflife.pki.Cert;
import dev.halflife.trust.CARootCache;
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

/** Reconciles a CARoot: reads or updates its Vault mount, publishes its trust bundle, and writes its status. */
public final class CARootReconciler implements Reconciler<CARoot> {
    /** Requeue interval. Bounds how long drift in Vault, or a rotation done outside halflife, goes unnoticed. */
    private static final Duration DEFAULT_INTERVAL = Duration.ofSeconds(15);

    /**
     * ConfigMaps are limited to 1 MiB, and the trust bundle that shares a ConfigMap with the CRL may take half of that.
     */
    private static final int MAX_CRL_BYTES = 400 << 10;

    private final ControllerContext shared;
    private final CertificateCaches caches;
    private final CARootCache roots;

    private final BundlePublisher bundles;
    private final MountReconciler mounts;
    private final PodClient pods;
    private final StatusWriter<CARootStatus> statuses;
    private final EventRecorder events;
    private final Clock clock;
    private final RequeueSource<CARoot> requeues;

    private final ObjectStates<CARootState> states = new ObjectStates<>(CARootState::new);

    public CARootReconciler(
            ControllerContext shared,
            CertificateCaches caches,
            BundlePublisher bundles,
            VaultSessions sessions,
            PodClient pods) {
        this.shared = shared;
        this.caches = caches;
        this.roots = shared.caRoots();

        this.events = shared.events();
        this.clock = shared.clock();
        this.bundles = bundles;
        this.pods = pods;
        this.mounts = new MountReconciler(states, sessions, roots, shared.credentials(), clock);
        this.statuses = new StatusWriter<>(shared.direct(), CARootStatus.class, states);
        this.requeues = new RequeueSource<>(states, clock);
        bundles.onChange(name -> requeues.requeue(new ResourceID(name)));
        roots.onChange(name -> new CARootHierarchy(roots.all()).affectedBy(name).forEach(requeues::requeue));
        requeues.onDeletion(sessions::forget);
    }

    public StatusWriter<CARootStatus> statuses() {
        return statuses;
    }

    @Override
    public List<EventSource<?, CARoot>> prepareEventSources(EventSourceContext<CARoot> context) {
        return List.of(requeues);
    }

    @Override
    public UpdateControl<CARoot> reconcile(CARoot root, Context<CARoot> context) {
        return requeues.reconcile(root, context, () -> {
            Optional<CARootStatus> last = statuses.current(root);
            try {
                return Optional.of(converge(root, last));
            } catch (KubernetesClientException e) {
                throw e;
            } catch (RuntimeException e) {
                return Optional.of(report(
                        root,
                        last,
                        new CARootStatusBuilder(root, last, clock.instant()).failed(ApiErrors.of(e)),
                        Optional.empty()));
            }
        });
    }

    private Instant converge(CARoot root, Optional<CARootStatus> last) {
        // Use the CARoot being reconciled in place of the shared cache's copy, which may be older.
        var hierarchy = new CARootHierarchy(Stream.concat(
                        Stream.of(root),
                        roots.all().stream().filter(other -> !other.name().equals(root.name())))
                .toList());
        Optional<Problem> conflict = hierarchy.conflictOf(root);
        if (conflict.isPresent()) {
            throw new ProblemException(conflict.get());
        }
        RotationSettings settings = RotationSettings.of(
                root, hierarchy.ancestorsOf(root), root.spec().parentName().flatMap(roots::published));
        List<CARoot> line = Stream.concat(Stream.of(root), hierarchy.descendantsOf(root).stream())
                .toList();
        CARootState state = states.of(root);
        PhaseProgress progress = Optional.ofNullable(state.progress)
                .filter(known -> known.isFor(last))
                .orElseGet(() -> new PhaseProgress(last, pods, clock));
        state.progress = progress;
        var gates = new ClusterRotationGates(
                shared,
                caches,
                bundles,
                new DependentIssuers(line, roots::published, settings.ignoredNamespaces(), Optional.empty()),
                progress);

        MountResult mountResult = mounts.reconcileMount(root, settings, last, gates);

        var statusBuilder = new CARootStatusBuilder(root, last, clock.instant());
        Optional<List<Cert>> bundle = statusBuilder.bundle(mountResult, settings);
        PublishResult published = bundle.map(known -> publish(
                        root, mountResult, BundleChange.of(known, last, settings.distrusted(), clock.instant())))
                .orElse(PublishResult.NOTHING);
        List<Warning> warnings = Stream.concat(
                        published.warnings().stream().map(Warning::other),
                        statusBuilder.podWarning(mountResult, progress.neverUpdated()).stream())
                .toList();
        Instant next = report(
                root,
                last,
                statusBuilder.status(mountResult, settings, bundle, warnings, gates::countDependentCertificates),
                mountResult.waiting().until());
        // Refresh pods only after the status write, because Certificates are waiting for the status.
        progress.refreshUrgently(published.refreshes());
        return next;
    }

    private PublishResult publish(CARoot root, MountResult mountResult, BundleChange change) {
        var ownership = new BundleOwnership(root, states.of(root).ownTargets);
        Optional<String> crl =
                root.spec().trustOrNone().crl() && mountResult.problem().isEmpty()
                        ? mounts.crls(root, mountResult)
                        : Optional.empty();
        if (crl.filter(text -> text.length() > MAX_CRL_BYTES).isEmpty()) {
            return bundles.publish(ownership, change, crl);
        }
        return bundles.publish(ownership, change, Optional.of(""))
                .and(PublishResult.warning("The CRL is over 400 KiB, too large for a ConfigMap, and is left out."));
    }

    private Instant report(CARoot root, Optional<CARootStatus> last, CARootStatus status, Optional<Instant> until) {
        statuses.write(root, status);
        recordEvents(root, last, status);
        boolean waitsForOthers =
                status.problem().isPresent() || !status.blockers().isEmpty();
        RetryState retry = states.of(root).unchangedRuns;
        if (!last.equals(Optional.of(status))) {
            retry.succeeded();
        }
        Instant soon = GateInterval.nextCheck(
                retry.failed(clock.instant(), DEFAULT_INTERVAL),
                Optional.ofNullable(status.progressCount()),
                clock.instant());
        // In the Retiring phase, requeue early even if nothing blocks the rotation: a certificate
        // that the old CA signed just before the new CA took over may still reach its Secret.
        Instant usual = waitsForOthers || status.phase() == Phase.Retiring
                ? soon
                : clock.instant().plus(DEFAULT_INTERVAL);
        return until.filter(usual::isAfter).orElse(usual);
    }

    private void recordEvents(CARoot root, Optional<CARootStatus> last, CARootStatus status) {
        events.problemChanged(root, last.flatMap(HasConditions::problem), status.problem(), Reason.AVAILABLE);
        Phase phase = status.phase();
        if (phase != null
                && last.map(CARootStatus::phase)
                        .filter(before -> before != phase)
                        .isPresent()) {
            events.normal(root, phase.name(), describe(root, phase));
        }

        events.newWarnings(root, last, status, Warning.Type.CAExpiring, Reason.CA_EXPIRING);
        events.newWarnings(root, last, status, Warning.Type.CALost, Reason.CA_LOST);
    }

    private static String describe(CARoot root, Phase reached) {
        if (reached != Phase.Stable) {
            return "The rotation has reached the phase " + reached + ".";
        }
        return root.spec().managed().isPresent()
                ? "The rotation is complete."
                : "The new root is published. Certificates move to it after trustDelay.";
    }
}
