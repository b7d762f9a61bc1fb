package dev.halflife.controller.caroot.rotation;

import static dev.halflife.controller.caroot.rotation.GateResult.sum;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateSpec;
import dev.halflife.api.CertificateStatus;
import dev.halflife.api.Reason;
import dev.halflife.api.RestartTarget;
import dev.halflife.controller.ControllerContext;
import dev.halflife.controller.caroot.bundle.BundlePublisher;
import dev.halflife.controller.caroot.bundle.TrustBundle;
import dev.halflife.kube.cache.IssuerCache;
import dev.halflife.kube.cache.NamespaceCache;
import dev.halflife.kube.client.ApiErrors;
import dev.halflife.kube.client.SecretData;
import dev.halflife.kube.injection.InjectionSource;
import dev.halflife.kube.injection.InjectionTargets;
import dev.halflife.kube.pod.PodRefreshRequest;
import dev.halflife.kube.pod.VolumeSource;
import dev.halflife.kube.workload.RestartRecord;
import dev.halflife.kube.workload.Workload;
import dev.halflife.pki.Cert;
import dev.halflife.trust.CaVersion;
import dev.halflife.trust.SignedRequestLog;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Checks a rotation's gates, the preconditions of its steps, against the cluster. {@link SecretGate} reads
 * the Certificates and their Secrets. An instance serves one reconcile.
 */
public final class ClusterRotationGates implements RotationGates {
    private final KubernetesClient client;
    private final IssuerCache issuers;
    private final NamespaceCache namespaces;
    private final SignedRequestLog signedRequests;
    private final InjectionTargets injectionTargets;
    private final BundlePublisher bundles;
    private final DependentIssuers dependents;
    private final PhaseProgress progress;
    private final SecretGate secrets;
    private final Clock clock;

    /** Whether an issuer depends on the rotating CA, by its UID. Kept for one check of a gate. */
    private final Map<String, Boolean> included = new HashMap<>();

    /**
     * What a gate asks of every copy of the trust bundle.
     *
     * @param inCaCrt whether a Certificate's ca.crt is such a copy, and with it whatever is injected from there
     */
    private record BundleRule(Predicate<String> good, String complaint, Predicate<DependentCertificate> inCaCrt) {
        boolean holdsFor(DependentCertificate dependent, Secret secret) {
            return Stream.concat(
                            Stream.of("ca.crt").filter(key -> inCaCrt.test(dependent)),
                            dependent.bundleFiles().stream())
                    .map(key -> SecretData.text(secret, key).orElse(""))
                    .allMatch(good);
        }
    }

    public ClusterRotationGates(
            ControllerContext shared,
            CertificateCaches caches,
            BundlePublisher bundles,
            DependentIssuers dependents,
            PhaseProgress progress) {
        this.progress = progress;
        this.client = shared.client();
        this.namespaces = shared.namespaces();
        this.signedRequests = shared.signedRequests();
        this.issuers = shared.issuers();
        this.injectionTargets = shared.injectionTargets();
        this.bundles = bundles;
        this.dependents = dependents;
        this.clock = shared.clock();
        this.secrets = new SecretGate(client, caches, dependents.namespaces(), this::asDependent, progress, clock);
    }

    @Override
    public GateResult allTrust(Cert root) {
        return allBundlesContain(root, sum(issuers.all().map(dependents::blockIfNoCaRootRef)), true);
    }

    @Override
    public GateResult allBundlesContain(Cert root) {
        return allBundlesContain(root, GateResult.OPEN, false);
    }

    private GateResult allBundlesContain(Cert root, GateResult issuersGate, boolean withFormerDependents) {
        String pem = root.pem();
        var rule = new BundleRule(
                bundle -> bundle.contains(pem),
                "lacks the new root",
                dependent -> dependent.issuer().isPresent() || !dependent.isDependent());
        GateResult others = issuersGate.and(publishedGate(rule));
        return check(
                secretCondition(dependent -> rule.complaint(), withFormerDependents, rule::holdsFor),
                found -> others.and(found.secrets())
                        .and(injectionGate(rule, found, caSecretSources(found.certificates()))));
    }

    @Override
    public GateResult allReissued(List<CaVersion> previous, boolean rootChanges) {
        // Check the signers before the Secrets, or one of them could sign under the old CA in between.
        GateResult signers = sum(dependents.caRoots().stream()
                        .skip(1)
                        .map(descendant -> dependents.hasMovedOff(previous, descendant)))
                .and(sum(issuers.all()
                        .map(issuer -> dependents
                                .pinnedTo(previous, issuer)
                                .and(rootChanges ? dependents.blockIfNoCaRootRef(issuer) : GateResult.OPEN))));
        LeafIssuerCheck old = progress.leafCheckFor(previous);
        return check(
                secretCondition(
                        dependent -> "holds a certificate from the old CA"
                                + dependent
                                        .schedule()
                                        .flatMap(schedule -> schedule.reissueDelay(clock.instant()))
                                        .orElse(""),
                        rootChanges,
                        (dependent, secret) -> !old.holdsLeaf(secret, clock.instant(), true)),
                found -> signers.and(found.secrets()));
    }

    @Override
    public GateResult allBundlesDropped(List<Cert> roots) {
        // A root that the user lists in spec.trust.additionalRoots is
        // meant to stay in the bundle, so do not wait for its removal.
        List<Cert> kept = dependents.caRoots().stream()
                .flatMap(member -> TrustBundle.additionalOrNone(member.spec()).stream())
                .toList();
        List<String> pems = roots.stream()
                .filter(root -> !kept.contains(root))
                .map(Cert::pem)
                .toList();
        var rule = new BundleRule(
                bundle -> pems.stream().noneMatch(bundle::contains),
                "still has the old root",
                dependent -> dependent.issuer().filter(dependents::getsBundle).isPresent());
        GateResult published = publishedGate(rule);
        return check(
                secretCondition(dependent -> rule.complaint(), false, rule::holdsFor),
                found -> published.and(found.secrets()).and(injectionGate(rule, found, Stream.empty())));
    }

    @Override
    public Optional<Instant> signedRequestsValidUntil(List<CaVersion> previous) {
        return signedUntil(entry -> isUnder(previous, entry));
    }

    @Override
    public Optional<Instant> bundlesWithoutRootInUseUntil(Cert root) {
        List<CaVersion> ours = dependents.trustedVersions();
        return signedUntil(entry -> !entry.bundle().isEmpty()
                && !entry.bundle().contains(root.fingerprint())
                && (isUnder(ours, entry)
                        || dependents.caRoots().stream()
                                .anyMatch(member -> member.name().equals(entry.caRoot()))));
    }

    /** A {@code ca} issuer signs only Certificates, so its rotation has no requests to wait for. */
    private Optional<Instant> signedUntil(Predicate<SignedRequestLog.Entry> matches) {
        return dependents.caIssuer().isPresent()
                ? Optional.empty()
                : signedRequests.validUntil(entry ->
                        !dependents.ignoredNamespaces().contains(entry.issuerNamespace()) && matches.test(entry));
    }

    private static boolean isUnder(List<CaVersion> versions, SignedRequestLog.Entry entry) {
        return versions.stream()
                .anyMatch(
                        version -> entry.chain().contains(version.certificate().fingerprint()));
    }

    @Override
    public Optional<PodRefreshWait> refreshPodsForBundle() {
        return progress.refreshPods(() -> refreshRequests(true));
    }

    @Override
    public Optional<PodRefreshWait> refreshPodsForCertificates() {
        return progress.refreshPods(() -> refreshRequests(false));
    }

    private Map<String, PodRefreshRequest> refreshRequests(boolean withBundles) {
        Instant now = clock.instant();
        Map<String, Set<VolumeSource>> sources = new HashMap<>();
        BiConsumer<String, VolumeSource> add = (namespace, source) ->
                sources.computeIfAbsent(namespace, name -> new HashSet<>()).add(source);
        secrets.listedCertificates().stream()
                .filter(DependentCertificate::isDependent)
                .forEach(dependent -> add.accept(dependent.namespace(), VolumeSource.secret(dependent.secretName())));
        if (withBundles) {
            dependents.caRoots().forEach(member -> bundles.forEachMountable(member, add));
        }
        sources.keySet().removeAll(dependents.ignoredNamespaces());

        return sources.entrySet().stream()
                .collect(toMap(
                        Map.Entry::getKey,
                        entry -> PodRefreshRequest.ofRotation(dependents.rotating(), entry.getValue(), now)));
    }

    /**
     * Checks a gate, and discards the pod refresh progress if it found an outdated Secret or bundle in use. Pods that
     * were refreshed with the outdated content must be refreshed again.
     */
    private GateResult check(
            BiFunction<DependentCertificate, Secret, GateResult> condition,
            Function<SecretGate.Findings, GateResult> wholeGate) {
        included.clear();
        GateResult gate = secrets.check(condition, wholeGate);
        if (gate.inUse()) {
            progress.forgetRefreshedPods();
        }
        return gate;
    }

    /**
     * Checks that the workloads in {@code rolloutRestartTargets} have rolled out. With short certificate lifetimes,
     * some workload is rolling at any moment. Each workload therefore has to be seen rolled out only once, and an
     * unfinished rollout does not restart {@code trustDelay}.
     */
    @Override
    public GateResult allRestarted() {
        if (secrets.listedCertificates().stream()
                .noneMatch(dependent ->
                        dependent.isDependent() && !dependent.restartTargets().isEmpty())) {
            return GateResult.OPEN;
        }
        List<GateResult> gates = new ArrayList<>();
        secrets.forEachListedSecret((dependent, secret) -> RestartRecord.of(secret)
                .filter(ordered -> dependent.isDependent())
                .ifPresent(restart -> restart.targets().stream()
                        .filter(dependent.restartTargets()::contains)
                        .forEach(target ->
                                gates.add(restartFinished(dependent, secret.getMetadata(), restart, target)))));
        return sum(gates.stream()).notInUse();
    }

    private GateResult restartFinished(
            DependentCertificate dependent, ObjectMeta secret, RestartRecord restart, RestartTarget target) {
        String name = "%s %s/%s".formatted(target.kind(), secret.getNamespace(), target.name());
        List<String> key = List.of(name, secret.getName());
        boolean ordered = dependent.restartedFor().equals(Optional.of(restart.at()));
        try {
            boolean done = progress.restarted.contains(key)
                    || Workload.read(client, secret.getNamespace(), target)
                            .map(workload ->
                                    (ordered || !workload.needsRestart(restart, secret.getName(), clock.instant()))
                                            && workload.hasRolledOut())
                            .orElse(true);
            if (done) {
                progress.restarted.add(key);
            }
            return GateResult.of(
                    done,
                    () -> name
                            + dependent
                                    .schedule()
                                    .filter(schedule -> !ordered)
                                    .flatMap(schedule -> schedule.restartDelay(restart, clock.instant()))
                                    .orElse(" has not finished rolling"));
        } catch (KubernetesClientException e) {
            if (!ApiErrors.isRefusal(e)) {
                throw e;
            }
            return GateResult.blockedBy(name + " cannot be read; bind the role halflife-restarts");
        }
    }

    public int countDependentCertificates() {
        return (int) secrets.listedCertificates().stream()
                .filter(dependent -> dependent.issuer().isPresent())
                .count();
    }

    /**
     * Returns the condition that the Secret of each Certificate that depends on the CARoot satisfies {@code done}. A
     * Certificate without a Secret does not block, because it will start with the current CA and bundle.
     *
     * @param withFormerDependents whether to include Secrets that still hold a certificate from the CARoot or a
     *     descendant although their Issuer was deleted or changed. A change of root would break their workloads' TLS
     */
    private BiFunction<DependentCertificate, Secret, GateResult> secretCondition(
            Function<DependentCertificate, String> complaint,
            boolean withFormerDependents,
            BiPredicate<DependentCertificate, Secret> done) {
        LeafIssuerCheck ours = progress.leafCheckFor(dependents.trustedVersions());
        return (dependent, secret) -> {
            // The CA's own Secret holds a certificate that the CA signed, if it is a root, but is no dependent.
            boolean applies = !dependents.isCaSecret(
                            dependent.namespace(), secret.getMetadata().getName())
                    && (dependent.isDependent()
                            || (withFormerDependents && ours.holdsLeaf(secret, clock.instant(), false)));
            return applies
                    ? GateResult.of(
                            done.test(dependent, secret) && !dependent.keystoresOutdated(),
                            () -> dependent.description() + " " + complaint.apply(dependent)
                                    + dependent.problemSuffix())
                    : GateResult.OPEN;
        };
    }

    private Optional<DependentCertificate> asDependent(Certificate certificate) {
        String namespace = certificate.getMetadata().getNamespace();
        if (certificate.isMarkedForDeletion()
                || dependents.ignoredNamespaces().contains(namespace)
                || namespaces.isTerminating(namespace)) {
            return Optional.empty();
        }
        Optional<CertificateSpec> spec = certificate.readableSpec();
        Optional<AnyIssuer> issuer = spec.map(CertificateSpec::issuerRef).flatMap(ref -> issuers.find(namespace, ref));
        return Optional.of(new DependentCertificate(
                certificate.describe(),
                namespace,
                certificate.name(),
                spec.map(CertificateSpec::secretName).orElse(DependentCertificate.ANY_SECRET),
                issuer.filter(found -> included.computeIfAbsent(found.uid(), uid -> dependents.includes(found))),
                spec.map(dependents::bundleFiles).orElse(List.of()),
                spec.map(CertificateSpec::rolloutRestartTargets).orElse(List.of()),
                certificate.status().map(CertificateStatus::restartedFor),
                spec.map(TenantSchedule::of),
                spec.map(CertificateSpec::keystores).isPresent()
                        && certificate
                                .readiness()
                                .filter(ready ->
                                        !ready.isTrue() && ready.asProblem().reason() == Reason.CREDENTIAL_UNUSABLE)
                                .isPresent(),
                issuer.isPresent() ? problemSuffix(certificate) : " (" + Reason.ISSUER_NOT_FOUND.text() + ")"));
    }

    private static String problemSuffix(Certificate certificate) {
        return certificate
                .status()
                .flatMap(CertificateStatus::problem)
                .map(problem -> " (" + problem.reason().text() + ")")
                .orElse("");
    }

    private GateResult publishedGate(BundleRule rule) {
        return sum(dependents.caRoots().stream()
                .map(member -> bundles.check(member, dependents.ignoredNamespaces(), rule.good(), rule.complaint())));
    }

    /** Returns the Secret with the CA of the rotating {@code ca} issuer, and the Certificate that writes it. */
    private Stream<InjectionSource> caSecretSources(Collection<DependentCertificate> certificates) {
        return Stream.concat(
                dependents.caIssuer().stream()
                        .map(rotating -> new InjectionSource(
                                InjectionSource.Kind.Secret,
                                rotating.secretNamespace(),
                                rotating.issuer().caSecretName().orElseThrow())),
                certificates.stream()
                        .filter(writer -> dependents.isCaSecret(writer.namespace(), writer.secretName()))
                        .flatMap(writer -> writer.injectionSources().stream()));
    }

    /** An empty caBundle does not block, because whatever fills it will start with the current bundle. */
    private GateResult injectionGate(BundleRule rule, SecretGate.Findings found, Stream<InjectionSource> otherSources) {
        Set<InjectionSource> sources = Stream.of(
                        dependents.caRoots().stream().map(member -> InjectionSource.caRoot(member.name())),
                        found.counted().stream()
                                .filter(rule.inCaCrt())
                                .flatMap(dependent -> dependent.injectionSources().stream()),
                        otherSources)
                .flatMap(Function.identity())
                .collect(toSet());
        return sum(injectionTargets.readLive(sources).stream()
                .map(target -> GateResult.of(
                        target.caBundles().values().stream()
                                .allMatch(bundle ->
                                        bundle.isEmpty() || rule.good().test(bundle)),
                        () -> "The caBundle of " + target.describe() + " " + rule.complaint())));
    }
}
