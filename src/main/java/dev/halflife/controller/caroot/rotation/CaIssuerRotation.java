package dev.halflife.controller.caroot.rotation;

import static java.util.Objects.requireNonNull;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.Phase;
import dev.halflife.api.CARootStatus.State;
import dev.halflife.api.CaRotationStatus;
import dev.halflife.api.Durations;
import dev.halflife.controller.CaRotation;
import dev.halflife.controller.ControllerContext;
import dev.halflife.controller.caroot.bundle.BundlePublisher;
import dev.halflife.controller.caroot.bundle.TrustBundle;
import dev.halflife.issuance.CaSecret;
import dev.halflife.kube.cache.NamespaceScope;
import dev.halflife.kube.pod.PodClient;
import dev.halflife.kube.runtime.RetryCaps;
import dev.halflife.kube.runtime.RetryState;
import dev.halflife.pki.Cert;
import dev.halflife.trust.CaVersion;
import dev.halflife.trust.PublishedCa;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs a CARoot's {@link RotationPlanner} and gates for one {@code ca} issuer. Its steps change only the issuer's status. */
public final class CaIssuerRotation implements CaRotation {
    private final ControllerContext shared;
    private final CertificateCaches caches;
    private final NamespaceScope scope;
    private final PodClient pods;
    private final RetryState unchangedRuns = new RetryState();
    private @Nullable PhaseProgress progress;

    public CaIssuerRotation(ControllerContext shared, CertificateCaches caches, NamespaceScope scope, PodClient pods) {
        this.shared = shared;
        this.caches = caches;
        this.scope = scope;
        this.pods = pods;
    }

    @Override
    public Progress advance(AnyIssuer issuer, Optional<CaRotationStatus> last, CaSecret secret) {
        Instant now = shared.clock().instant();
        Optional<CARootStatus> before = last.map(CaRotationStatus::asCaRootStatus);
        var known = new CaSecretVersions(before.map(PublishedCa::versionsOf).orElse(List.of()));
        CaSecretVersions cas = known.with(secret);
        RotationSettings settings =
                RotationSettings.ofCaIssuer(requireNonNull(issuer.spec().ca()));
        ClusterRotationGates gates = gates(issuer, cas, before);
        Optional<CaVersion> successor = cas.in(State.Next)
                .filter(next -> !now.isBefore(next.certificate().notBefore()));
        Instant deadline = switchDeadline(cas.in(State.Current).orElseThrow());
        RotationStep step = successor.isPresent() && !now.isBefore(deadline)
                ? new RotationStep.MakeDefault(successor.get().id())
                : new RotationPlanner(cas.asMount(), settings, before, gates, now).next();
        // Each step makes the next CA current or forgets one, so this ends. No key can be made: that is up to whoever
        // writes the Secret.
        while (!(step instanceof RotationStep.Wait) && !cas.after(step).equals(cas)) {
            cas = cas.after(step);
            step = new RotationPlanner(cas.asMount(), settings, before, gates, now).next();
        }
        RotationStep.Wait wait =
                step instanceof RotationStep.Wait waiting ? waiting : RotationStep.Wait.in(Phase.Stable, "");

        // A CA that stops being next may have signed too, so that also opens a reissue window.
        boolean sameSigners = last.isEmpty()
                || (known.in(State.Current)
                                .map(CaVersion::id)
                                .equals(cas.in(State.Current).map(CaVersion::id))
                        && known.idsIn(State.Previous).containsAll(cas.idsIn(State.Previous)));
        boolean sameNext = known.in(State.Next)
                .map(CaVersion::id)
                .equals(cas.in(State.Next).map(CaVersion::id));
        var status = new CaRotationStatus(
                wait.phase(),
                wait.progress().isEmpty() ? null : wait.progress(),
                wait.blockers(),
                wait.waitingSince()
                        .map(since -> since.truncatedTo(ChronoUnit.MILLIS))
                        .orElse(null),
                cas.in(State.Next)
                        .map(next -> last.filter(same -> sameNext)
                                .map(CaRotationStatus::nextSince)
                                .orElse(now.truncatedTo(ChronoUnit.SECONDS)))
                        .orElse(null),
                cas.versions().stream().map(CaVersion::toEntry).toList(),
                Cert.pem(TrustBundle.of(cas.versions(), secret.roots(), List.of(), Set.of(), false, now)),
                sameSigners
                        ? last.map(CaRotationStatus::reissue).orElse(null)
                        : settings.reissueWindow(now, gates.countDependentCertificates()));
        return new Progress(
                status,
                recheckAt(status, last, wait, now)
                        .map(time -> now.isBefore(deadline) && deadline.isBefore(time) ? deadline : time));
    }

    /** Returns when the next CA signs whatever the gates say. No certificate outlives its CA, so one workload that blocks the rotation would otherwise make all certificates expire together. */
    private static Instant switchDeadline(CaVersion current) {
        Duration life = Duration.between(current.certificate().notBefore(), current.expiry());
        return current.expiry().minus(Durations.min(Duration.ofHours(1), life.dividedBy(8)));
    }

    private Optional<Instant> recheckAt(
            CaRotationStatus status, Optional<CaRotationStatus> last, RotationStep.Wait wait, Instant now) {
        if (!last.equals(Optional.of(status))) {
            unchangedRuns.succeeded();
        }
        Instant soon = GateInterval.nextCheck(unchangedRuns.failed(now, RetryCaps.ROTATION_GATE), wait.count(), now);
        return Optional.of(wait.until().filter(soon::isAfter).orElse(soon))
                .filter(time -> status.phase() != Phase.Stable);
    }

    private ClusterRotationGates gates(AnyIssuer issuer, CaSecretVersions cas, Optional<CARootStatus> before) {
        PhaseProgress kept = Optional.ofNullable(progress)
                .filter(known -> known.isFor(before))
                .orElseGet(() -> new PhaseProgress(before, pods, shared.clock()));
        progress = kept;
        // Only an Issuer in the operator's namespace can sign the CA of a ClusterIssuer, and so have dependents
        // elsewhere.
        Set<String> namespaces = issuer.namespace()
                .filter(own -> !own.equals(shared.credentials().systemNamespace()))
                .map(Set::of)
                .orElseGet(scope::served);
        var rotating = new DependentIssuers.RotatingIssuer(
                issuer, cas.versions(), shared.credentials().namespaceOf(issuer), namespaces);
        return new ClusterRotationGates(
                shared,
                caches,
                new BundlePublisher(List.of()),
                new DependentIssuers(List.of(), shared.caRoots()::published, Set.of(), Optional.of(rotating)),
                kept);
    }
}
