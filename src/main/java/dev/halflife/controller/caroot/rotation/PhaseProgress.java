package dev.halflife.controller.caroot.rotation;

import dev.halflife.api.CARootStatus;
import dev.halflife.kube.pod.PodClient;
import dev.halflife.kube.pod.PodRefreshRequest;
import dev.halflife.pki.Cert;
import dev.halflife.trust.CaVersion;
import java.time.Clock;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The Secrets, workload rollouts and pod refreshes that a CARoot's rotation has seen since its phase, bundle or CA last
 * changed. Kept only in memory: losing it repeats some work and restarts a wait, but never skips a wait.
 */
public final class PhaseProgress {
    /** The restart targets that were seen fully rolled out, each as a pair of workload name and Secret name. */
    final Set<List<String>> restarted = new HashSet<>();

    SecretGate.@Nullable Sample sample;

    private final Map<List<Cert>, LeafIssuerCheck> leafChecks = new HashMap<>();
    private final List<?> phase;
    private final PodClient pods;
    private final Clock clock;
    private final Map<Map<String, PodRefreshRequest>, PodRefreshGate> urgent = new HashMap<>();
    private @Nullable PodRefreshGate gate;

    public PhaseProgress(Optional<CARootStatus> status, PodClient pods, Clock clock) {
        this.phase = phaseOf(status);
        this.pods = pods;
        this.clock = clock;
    }

    public boolean isFor(Optional<CARootStatus> status) {
        return phase.equals(phaseOf(status));
    }

    /**
     * Advances the pod refresh, and returns empty once it is complete. {@code requests}, keyed by namespace, is
     * evaluated only when the refresh starts.
     */
    Optional<PodRefreshWait> refreshPods(Supplier<Map<String, PodRefreshRequest>> requests) {
        if (gate == null) {
            gate = new PodRefreshGate(requests.get(), pods, clock);
        }
        return gate.advance();
    }

    LeafIssuerCheck leafCheckFor(List<CaVersion> versions) {
        return leafChecks.computeIfAbsent(
                versions.stream().map(CaVersion::certificate).toList(), cas -> new LeafIssuerCheck(versions));
    }

    /** Restarts the pod refresh, for when a Secret or bundle turns out to be outdated after its pods were refreshed. */
    void forgetRefreshedPods() {
        gate = null;
    }

    /** Returns the workloads whose files the kubelet never updates, or empty if this phase has not checked pods. */
    public Optional<Set<String>> neverUpdated() {
        return Optional.ofNullable(gate).map(PodRefreshGate::neverUpdated);
    }

    /**
     * Executes the pod refresh requests that are pending on trust ConfigMaps and ClusterTrustBundles, each once. No
     * rotation phase waits for them.
     */
    public void refreshUrgently(List<Map<String, PodRefreshRequest>> requests) {
        urgent.keySet().retainAll(requests);
        requests.forEach(request -> urgent.computeIfAbsent(request, fresh -> new PodRefreshGate(fresh, pods, clock))
                .advance());
    }

    private static List<?> phaseOf(Optional<CARootStatus> status) {
        return List.of(status.map(CARootStatus::phase), status.map(CARootStatus::bundle), status.map(CARootStatus::ca));
    }
}
