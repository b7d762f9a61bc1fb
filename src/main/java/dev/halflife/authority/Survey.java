package dev.halflife.authority;

import static java.util.stream.Collectors.toMap;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateSpec;
import dev.halflife.api.CertificateStatus;
import dev.halflife.api.Names;
import dev.halflife.api.Reason;
import dev.halflife.api.RestartTarget;
import dev.halflife.kube.Authority;
import dev.halflife.kube.Failures;
import dev.halflife.kube.Issuers;
import dev.halflife.kube.Pages;
import dev.halflife.kube.Restart;
import dev.halflife.kube.SecretData;
import dev.halflife.kube.Workload;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.pki.PkiException;
import dev.halflife.pod.RefreshOrder;
import dev.halflife.pod.VolumeSource;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Gathers a rotation's evidence from the cluster. Certificates and Secrets are read from the API server itself: a gate
 * must not open on a cache that has fallen behind.
 */
final class Survey implements Evidence {
    /** For a Certificate whose spec cannot be read. */
    private static final String ANY_SECRET = "*";

    private final KubernetesClient client;
    private final Issuers issuers;
    private final TrustTargets targets;
    private final Dependents dependents;
    private final PhaseProgress progress;
    private final Clock clock;

    Survey(
            KubernetesClient client,
            Issuers issuers,
            TrustTargets targets,
            Dependents dependents,
            PhaseProgress progress,
            Clock clock) {
        this.progress = progress;
        this.client = client;
        this.issuers = issuers;
        this.targets = targets;
        this.dependents = dependents;
        this.clock = clock;
    }

    @Override
    public Gate trusts(Cert root) {
        return noted(sum(issuers.all().map(dependents::withoutBundle)).and(holds(root, true)));
    }

    @Override
    public Gate holds(Cert root) {
        return noted(holds(root, false));
    }

    private Gate holds(Cert root, boolean withStrays) {
        String pem = root.pem();
        return sum(dependents.line().stream()
                        .map(member -> targets.check(
                                member,
                                dependents.ignoredNamespaces(),
                                bundle -> bundle.contains(pem),
                                "lacks the new root")))
                .and(secrets(
                        "lacks the new root",
                        withStrays,
                        (holder, secret) -> bundles(
                                        holder, secret, holder.issuer().isPresent() || !holder.isDependent())
                                .allMatch(bundle -> bundle.contains(pem))));
    }

    @Override
    public Gate hasLeft(List<Authority> previous, boolean rootChanges) {
        return noted(sum(dependents.line().stream()
                        .skip(1)
                        .map(descendant -> dependents.signsUnderNone(previous, descendant)))
                .and(sum(issuers.all()
                        .map(issuer -> dependents
                                .pinnedTo(previous, issuer)
                                .and(rootChanges ? dependents.withoutBundle(issuer) : Gate.OPEN))))
                .and(secrets(
                        "holds a certificate from the old CA",
                        rootChanges,
                        (holder, secret) -> !holdsLeafFrom(previous, secret, true))));
    }

    @Override
    public Gate hasDropped(List<Cert> roots) {
        // A root that somebody lists in additionalRoots is meant to stay.
        List<Cert> kept = dependents.line().stream()
                .flatMap(member -> Bundle.additionalOrNone(member.spec()).stream())
                .toList();
        List<String> pems = roots.stream()
                .filter(root -> !kept.contains(root))
                .map(Cert::pem)
                .toList();
        Predicate<String> clean = bundle -> pems.stream().noneMatch(bundle::contains);
        return noted(sum(dependents.line().stream()
                        .map(member ->
                                targets.check(member, dependents.ignoredNamespaces(), clean, "still has the old root")))
                .and(secrets(
                        "still has the old root",
                        false,
                        (holder, secret) -> bundles(
                                        holder,
                                        secret,
                                        holder.issuer()
                                                .flatMap(dependents::trustedBy)
                                                .isPresent())
                                .allMatch(clean))));
    }

    @Override
    public Optional<PodWait> podsWithoutBundle() {
        return progress.refreshPods(() -> refreshOrders(true));
    }

    @Override
    public Optional<PodWait> podsWithoutCertificates() {
        return progress.refreshPods(() -> refreshOrders(false));
    }

    private Map<String, RefreshOrder> refreshOrders(boolean withBundles) {
        Instant now = clock.instant();
        Map<String, Set<VolumeSource>> sources = new HashMap<>();
        BiConsumer<String, VolumeSource> add = (namespace, source) ->
                sources.computeIfAbsent(namespace, name -> new HashSet<>()).add(source);
        holders().values().stream()
                .filter(Holder::isDependent)
                .forEach(holder -> add.accept(holder.namespace(), VolumeSource.secret(holder.secretName())));
        if (withBundles) {
            dependents.line().forEach(member -> targets.forEachMountable(member, add));
        }
        sources.keySet().removeAll(dependents.ignoredNamespaces());
        String name = dependents.line().get(0).name();
        return sources.entrySet().stream()
                .collect(toMap(Map.Entry::getKey, entry -> RefreshOrder.ofCaRoot(name, entry.getValue(), now)));
    }

    /** Pods that were refreshed while their Secret or bundle was behind must be refreshed again. */
    private Gate noted(Gate gate) {
        if (gate.inUse()) {
            progress.forgetRefreshedPods();
        }
        return gate;
    }

    /** Short lifetimes keep some workloads rolling at any moment. So each need be seen at rest only once, and restarts no wait. */
    @Override
    public Gate hasRolled() {
        Map<String, Holder> holders = holders();
        if (holders.values().stream()
                .noneMatch(holder ->
                        holder.isDependent() && !holder.restartTargets().isEmpty())) {
            return Gate.OPEN;
        }
        List<Gate> gates = new ArrayList<>();
        forEachSecret(
                holders,
                (holder, secret) -> Restart.of(secret)
                        .filter(ordered -> holder.isDependent())
                        .ifPresent(restart -> restart.targets().stream()
                                .filter(holder.restartTargets()::contains)
                                .forEach(target -> gates.add(rolled(holder, secret.getMetadata(), restart, target)))));
        return sum(gates.stream()).unused();
    }

    private Gate rolled(Holder holder, ObjectMeta secret, Restart restart, RestartTarget target) {
        String name = "%s %s/%s".formatted(target.kind(), secret.getNamespace(), target.name());
        List<String> key = List.of(name, secret.getName());
        boolean ordered = holder.restartedFor().equals(Optional.of(restart.at()));
        try {
            boolean done = progress.rolled.contains(key)
                    || Workload.read(client, secret.getNamespace(), target)
                            .map(workload ->
                                    (ordered || !workload.owes(restart, secret.getName())) && workload.hasRolledOut())
                            .orElse(true);
            if (done) {
                progress.rolled.add(key);
            }
            return Gate.of(done, () -> name + " has not finished rolling");
        } catch (KubernetesClientException e) {
            if (!Failures.isRefusal(e)) {
                throw e;
            }
            return Gate.blockedBy(name + " cannot be read; bind the role halflife-restarts");
        }
    }

    int certificates() {
        return (int) holders().values().stream()
                .filter(holder -> holder.issuer().isPresent())
                .count();
    }

    /**
     * A Certificate that has no Secret holds nothing, and will start with whatever is current. A stray one holds a leaf
     * from these CAs although its issuer is gone or is another now; a change of root would cut it off.
     */
    private Gate secrets(String complaint, boolean withStrays, BiPredicate<Holder, Secret> done) {
        List<Authority> ours = withStrays ? dependents.authorities() : List.of();
        List<Gate> gates = new ArrayList<>();
        forEachSecret(holders(), (holder, secret) -> {
            if (holder.isDependent() || holdsLeafFrom(ours, secret, false)) {
                gates.add(Gate.of(
                        done.test(holder, secret) && !holder.storesLag(),
                        () -> holder.name() + " " + complaint + holder.trouble()));
            }
        });
        return sum(gates.stream());
    }

    private void forEachSecret(Map<String, Holder> holders, BiConsumer<Holder, Secret> action) {
        Pages.forEach(client.secrets().inAnyNamespace().withLabel(Names.MANAGED_LABEL, "true"), secret -> {
            ObjectMeta metadata = secret.getMetadata();
            String owner = metadata.getAnnotations().getOrDefault(Names.OWNER_ANNOTATION, "");
            Stream.of(metadata.getName(), ANY_SECRET)
                    .map(name -> holders.get(key(metadata.getNamespace(), name, owner)))
                    .filter(Objects::nonNull)
                    .forEach(holder -> action.accept(holder, secret));
        });
    }

    private Map<String, Holder> holders() {
        Map<String, Holder> holders = new HashMap<>();
        Pages.forEach(client.resources(Certificate.class).inAnyNamespace(), certificate -> {
            String namespace = certificate.getMetadata().getNamespace();
            if (certificate.isMarkedForDeletion()
                    || dependents.ignoredNamespaces().contains(namespace)
                    || targets.isGoing(namespace)) {
                return;
            }
            Optional<CertificateSpec> spec = certificate.readableSpec();
            Optional<AnyIssuer> issuer =
                    spec.map(CertificateSpec::issuerRef).flatMap(ref -> issuers.find(namespace, ref));
            String secretName = spec.map(CertificateSpec::secretName).orElse(ANY_SECRET);
            holders.put(
                    key(namespace, secretName, certificate.name()),
                    new Holder(
                            certificate.describe(),
                            namespace,
                            secretName,
                            issuer.filter(dependents::includes),
                            spec.map(dependents::bundleFiles).orElse(List.of()),
                            spec.map(CertificateSpec::rolloutRestartTargets).orElse(List.of()),
                            certificate.status().map(CertificateStatus::restartedFor),
                            spec.map(CertificateSpec::keystores).isPresent()
                                    && certificate
                                            .readiness()
                                            .filter(ready -> !ready.holds()
                                                    && ready.asProblem().reason() == Reason.CREDENTIAL_UNUSABLE)
                                            .isPresent(),
                            issuer.isPresent() ? trouble(certificate) : " (" + Reason.ISSUER_NOT_FOUND.text() + ")"));
        });
        return holders;
    }

    /** Workloads may still hold what was in a damaged Secret before, so the caller says how that counts. */
    private boolean holdsLeafFrom(List<Authority> authorities, Secret secret, boolean ifDamaged) {
        try {
            List<Cert> presented = Chain.firstPathIn(
                    Cert.parseAll(SecretData.text(secret, "tls.crt").orElse("")));
            return !presented.isEmpty()
                    && !presented.get(0).expiredAt(clock.instant())
                    && authorities.stream().anyMatch(ca -> ca.standsAbove(presented));
        } catch (PkiException e) {
            return ifDamaged;
        }
    }

    private static String trouble(Certificate certificate) {
        return certificate
                .status()
                .flatMap(CertificateStatus::trouble)
                .map(problem -> " (" + problem.reason().text() + ")")
                .orElse("");
    }

    private static Stream<String> bundles(Holder holder, Secret secret, boolean withCaCrt) {
        return Stream.concat(Stream.of("ca.crt").filter(key -> withCaCrt), holder.bundleFiles().stream())
                .map(key -> SecretData.text(secret, key).orElse(""));
    }

    private static String key(String namespace, String secret, String owner) {
        return namespace + "/" + secret + "/" + owner;
    }

    private static Gate sum(Stream<Gate> gates) {
        return gates.reduce(Gate.OPEN, Gate::and);
    }
}
