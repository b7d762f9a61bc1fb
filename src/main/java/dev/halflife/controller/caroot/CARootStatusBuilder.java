package dev.halflife.controller.caroot;

import dev.halflife.api.CARoot;
import dev.halflife.api.CARootSpec;
import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.Phase;
import dev.halflife.api.CARootStatus.State;
import dev.halflife.api.Condition;
import dev.halflife.api.Durations;
import dev.halflife.api.IssuerSpec;
import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import dev.halflife.api.Warning;
import dev.halflife.controller.caroot.bundle.TrustBundle;
import dev.halflife.controller.caroot.mount.CaProvisioner;
import dev.halflife.controller.caroot.mount.MountResult;
import dev.halflife.controller.caroot.rotation.GateResult;
import dev.halflife.controller.caroot.rotation.RotationSettings;
import dev.halflife.controller.caroot.rotation.RotationStep;
import dev.halflife.issuance.CaExpiry;
import dev.halflife.issuance.X509Mapping;
import dev.halflife.kube.pod.PodWarnings;
import dev.halflife.kube.runtime.ConditionBuilder;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.trust.CaVersion;
import dev.halflife.trust.PublishedCa;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/**
 * Builds a CARoot's status, from which Certificates and child CARoots learn which roots to trust
 * and when to move to a new CA.
 */
public record CARootStatusBuilder(CARoot root, Optional<CARootStatus> last, Instant now) {
    /**
     * Returns the trust bundle, or empty while the mount's CAs or the parent's bundle are unknown. Publishing a partial
     * bundle could remove a root that workloads need.
     */
    public Optional<List<Cert>> bundle(MountResult mountResult, RotationSettings settings) {
        CARootSpec spec = root.spec();
        Optional<List<Cert>> inherited = spec.parentName().isEmpty()
                ? Optional.of(List.of())
                : settings.parent().or(() -> last.flatMap(PublishedCa::of)).map(PublishedCa::bundle);
        return inherited
                .filter(known -> !mountResult.versions().isEmpty())
                .map(known -> TrustBundle.of(
                        mountResult.versions(),
                        known,
                        TrustBundle.additional(spec),
                        settings.distrusted(),
                        spec.managed().isEmpty(),
                        now));
    }

    public CARootStatus status(
            MountResult mountResult,
            RotationSettings settings,
            Optional<List<Cert>> bundle,
            List<Warning> trustWarnings,
            IntSupplier dependents) {
        RotationStep.Wait wait = mountResult.waiting();
        Optional<CaVersion> current = mountResult.current();
        List<Warning> warnings = Stream.of(
                        current.stream()
                                .flatMap(signing -> Stream.concat(
                                        expiry(signing, settings).stream(),
                                        warnings(signing, mountResult, settings).map(Warning::other))),
                        lostWarnings(mountResult),
                        expiredAdditionalRoots().map(Warning::other),
                        mountResult.warnings().stream(),
                        trustWarnings.stream())
                .flatMap(some -> some)
                .toList();
        return new CARootStatus(
                root.generation(),
                List.of(readiness(mountResult, settings, bundle)),
                current.map(signing -> wait.phase()).orElse(null),
                wait.progress().isEmpty() ? null : wait.progress(),
                wait.count().orElse(null),
                wait.blockers(),
                wait.waitingSince()
                        .map(since -> since.truncatedTo(ChronoUnit.MILLIS))
                        .orElse(null),
                mountResult.revision().orElse(null),
                current.map(signing -> X509Mapping.summary(signing.certificate()))
                        .orElse(null),
                mountResult.versions().stream()
                        .filter(version -> version.state() != State.Retired
                                || now.isBefore(version.certificate().notAfter()))
                        .map(CaVersion::toEntry)
                        .toList(),
                bundle.map(Cert::pem).orElse(null),
                settings.distrusted().stream().sorted().toList(),
                current.filter(signing -> root.spec().managed().isPresent() || wait.phase() != Phase.Publishing)
                        .map(signing -> reissueWindow(signing, settings, dependents))
                        .orElse(null),
                mountResult.pending().map(CaProvisioner.PendingCsr::request).orElse(null),
                mountResult.pending().map(CaProvisioner.PendingCsr::keyId).orElse(null),
                mountResult.applied(),
                Warning.texts(warnings),
                Warning.types(warnings));
    }

    /**
     * Returns a warning about pods whose files the kubelet never updates, and which therefore miss the rotation. The
     * previous warning is kept until the rotation checks pods again or ends.
     */
    Optional<Warning> podWarning(MountResult mountResult, Optional<Set<String>> neverUpdated) {
        if (mountResult.waiting().phase() == Phase.Stable) {
            return Optional.empty();
        }
        return neverUpdated
                .map(PodWarnings::ofNeverUpdated)
                .orElseGet(() -> last.stream()
                        .flatMap(status -> status.warningsOf(Warning.Type.PodNeverUpdated).stream())
                        .findFirst());
    }

    /** Builds the status for a spec that cannot be acted on: not Ready, with everything already published kept. */
    CARootStatus failed(Problem problem) {
        List<Condition> conditions = List.of(conditions().notReady(problem));
        return last.map(was -> new CARootStatus(
                        root.generation(),
                        conditions,
                        was.phase(),
                        was.progress(),
                        was.progressCount(),
                        was.blockers(),
                        was.waitingSince(),
                        was.revision(),
                        was.ca(),
                        was.authorities(),
                        was.bundle(),
                        was.distrusted(),
                        was.reissue(),
                        was.pendingRequest(),
                        was.pendingKey(),
                        was.applied(),
                        was.warnings(),
                        was.warningTypes()))
                .orElseGet(() -> new CARootStatus(
                        root.generation(),
                        conditions,
                        null,
                        null,
                        null,
                        List.of(),
                        null,
                        null,
                        null,
                        List.of(),
                        null,
                        List.of(),
                        null,
                        null,
                        null,
                        Map.of(),
                        List.of(),
                        List.of()));
    }

    private Condition readiness(MountResult mountResult, RotationSettings settings, Optional<List<Cert>> bundle) {
        Optional<CaVersion> current = mountResult.current();
        // Waiting for a person to supply the next CA leaves the CARoot Ready as long as it has a current CA.
        Optional<Problem> problem = mountResult
                .problem()
                .filter(cause -> cause.reason() != Reason.AWAITING_CERTIFICATE || current.isEmpty())
                .or(() -> current.isEmpty()
                        ? Optional.of(
                                Reason.CA_MISSING.problem(
                                        "No CA on the mount can sign. Choose a default issuer there, or raise rotation.revision."))
                        : whyCannotSign(current.get(), settings))
                .or(() -> root.spec()
                        .parentName()
                        .filter(parent -> bundle.isEmpty())
                        .map(parent -> CaProvisioner.parentNotReady(parent).problem()));
        return problem.map(conditions()::notReady)
                .orElseGet(() -> conditions().ready(Reason.AVAILABLE, "The CA signs, and its bundle is published."));
    }

    private Optional<Problem> whyCannotSign(CaVersion current, RotationSettings settings) {
        if (settings.distrusts(current)) {
            return Optional.of(
                    Reason.CA_DISTRUSTED.problem(
                            "The root of the signing CA is distrusted. Raise rotation.revision on that root to replace it at once."));
        }
        if (current.lost()) {
            return Optional.of(Reason.CA_LOST.problem(
                    "Vault no longer has the CA %s, as after a restore. Its root stays trusted. Restore a snapshot that has it, or let the rotation to a new CA finish."
                            .formatted(describe(current))));
        }
        return Optional.of(current.chain().firstToExpireIncludingLeaf())
                .filter(ca -> ca.expiredAt(now))
                .map(ca -> Reason.CA_EXPIRING.problem(CaExpiry.describe(X509Mapping.summary(ca), now) + " Rotate it."));
    }

    private Optional<Warning> expiry(CaVersion current, RotationSettings settings) {
        boolean managed = root.spec().managed().isPresent();
        // Warn early enough for a manual rotation to finish. An automatic rotation needs no extra notice:
        // it starts before the last third of the CA's life, which is when CaExpiry warns by default.
        Duration notice = managed && settings.automatic()
                ? Duration.ZERO
                : Durations.max(settings.trustDelay(), IssuerSpec.DEFAULT_DURATION);
        return CaExpiry.warning(current.chain().firstToExpireIncludingLeaf(), notice, now);
    }

    private Stream<String> warnings(CaVersion current, MountResult mountResult, RotationSettings settings) {
        return Stream.of(
                        current.chain().all().stream()
                                .filter(ca -> !ca.equals(current.root())
                                        && settings.distrusted().contains(ca.fingerprint()))
                                .findFirst()
                                .map(ca ->
                                        "trust.distrust names the intermediate %s, but a bundle can drop only roots. Distrust the root above it."
                                                .formatted(
                                                        X509Mapping.summary(ca).subject())),
                        root.spec()
                                .managed()
                                .filter(ca -> mountResult.waiting().phase() != Phase.Publishing)
                                .flatMap(ca -> CaSpecDrift.warning(ca, current, settings)),
                        Optional.of(
                                        "Vault does not know the root, so the bundle holds the highest CA that it has. Put the root into trust.additionalRoots.")
                                .filter(unknown -> !Chain.build(
                                                current.certificate(),
                                                current.chain().all(),
                                                TrustBundle.additional(root.spec()))
                                        .rooted()))
                .flatMap(Optional::stream);
    }

    private Stream<Warning> lostWarnings(MountResult mountResult) {
        return mountResult.versions().stream()
                .filter(version ->
                        version.lost() && version.state() != State.Retired && version.state() != State.Current)
                .map(lost -> new Warning(
                        Warning.Type.CALost,
                        "Vault no longer has the CA %s. Its root stays trusted until its certificates have been replaced."
                                .formatted(describe(lost))));
    }

    private Stream<String> expiredAdditionalRoots() {
        return TrustBundle.additionalOrNone(root.spec()).stream()
                .filter(additional -> additional.expiredAt(now))
                .limit(GateResult.MAX_BLOCKERS_LISTED)
                .map(expired -> "%s in trust.additionalRoots expired at %s, so nothing verifies under it. Take it out."
                        .formatted(X509Mapping.summary(expired).subject(), expired.notAfter()));
    }

    private static String describe(CaVersion version) {
        return "%s (%s)"
                .formatted(
                        X509Mapping.summary(version.certificate()).subject(),
                        version.name().isEmpty() ? version.id() : version.name());
    }

    /**
     * Returns the period in which Certificates should be reissued. A new window opens when the signing
     * CA changes. On an observed mount (one that halflife does not manage) it opens {@code trustDelay} after
     * the Publishing phase ends.
     */
    private CARootStatus.Window reissueWindow(CaVersion current, RotationSettings settings, IntSupplier dependents) {
        return last.filter(status -> X509Mapping.summary(current.certificate()).equals(status.ca()))
                .map(CARootStatus::reissue)
                .orElseGet(() -> settings.reissueWindow(
                        now.plus(root.spec().managed().isPresent() ? Duration.ZERO : settings.trustDelay()),
                        dependents.getAsInt()));
    }

    private ConditionBuilder conditions() {
        return ConditionBuilder.of(root, last, now);
    }
}
