package dev.halflife.authority;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateSpec;
import dev.halflife.api.CertificateStatus;
import dev.halflife.api.Names;
import dev.halflife.kube.Authority;
import dev.halflife.kube.Issuers;
import dev.halflife.kube.Pages;
import dev.halflife.kube.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.PkiException;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Gathers a rotation's evidence from the cluster. Certificates and Secrets are read from the API server itself: a gate
 * must not open on a cache that has fallen behind.
 */
final class Survey implements Evidence {
    private final KubernetesClient client;
    private final Issuers issuers;
    private final TrustTargets targets;
    private final Dependents dependents;
    private final Instant now;

    private record Holder(String name, AnyIssuer issuer, String trouble) {}

    Survey(KubernetesClient client, Issuers issuers, TrustTargets targets, Dependents dependents, Instant now) {
        this.client = client;
        this.issuers = issuers;
        this.targets = targets;
        this.dependents = dependents;
        this.now = now;
    }

    @Override
    public Gate trusts(Cert root) {
        String pem = root.pem();
        return sum(issuers.all().map(dependents::withoutBundle))
                .and(sum(dependents.line().stream()
                        .map(member -> targets.check(
                                member,
                                dependents.ignoredNamespaces(),
                                bundle -> bundle.contains(pem),
                                "lacks the new root"))))
                .and(secrets(
                        "lacks the new root",
                        (holder, secret) -> bundleOf(secret).contains(pem)));
    }

    @Override
    public Gate hasLeft(List<Authority> previous, boolean rootChanges) {
        return sum(dependents.line().stream()
                        .skip(1)
                        .map(descendant -> dependents.signsUnderNone(previous, descendant)))
                .and(sum(issuers.all()
                        .map(issuer -> dependents
                                .pinnedTo(previous, issuer)
                                .and(rootChanges ? dependents.withoutBundle(issuer) : Gate.OPEN))))
                .and(secrets(
                        "holds a certificate from the old CA", (holder, secret) -> !holdsLeafFrom(previous, secret)));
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
        return sum(dependents.line().stream()
                        .map(member ->
                                targets.check(member, dependents.ignoredNamespaces(), clean, "still has the old root")))
                .and(secrets(
                        "still has the old root",
                        (holder, secret) ->
                                dependents.trustedBy(holder.issuer()).isEmpty() || clean.test(bundleOf(secret))));
    }

    int certificates() {
        return holders().size();
    }

    /** A Certificate that has no Secret holds nothing, and will start with whatever is current. */
    private Gate secrets(String complaint, BiPredicate<Holder, Secret> done) {
        Map<String, Holder> holders = holders();
        List<Gate> gates = new ArrayList<>();
        Pages.forEach(client.secrets().inAnyNamespace().withLabel(Names.MANAGED_LABEL, "true"), secret -> {
            ObjectMeta metadata = secret.getMetadata();
            Holder holder = holders.get(key(
                    metadata.getNamespace(),
                    metadata.getName(),
                    metadata.getAnnotations().getOrDefault(Names.OWNER_ANNOTATION, "")));
            if (holder != null) {
                gates.add(Gate.of(done.test(holder, secret), () -> holder.name() + " " + complaint + holder.trouble()));
            }
        });
        return sum(gates.stream());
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
            certificate
                    .readableSpec()
                    .map(CertificateSpec::issuerRef)
                    .flatMap(ref -> issuers.find(namespace, ref))
                    .filter(dependents::includes)
                    .ifPresent(issuer -> holders.put(
                            key(namespace, certificate.spec().secretName(), certificate.name()),
                            new Holder(certificate.describe(), issuer, trouble(certificate))));
        });
        return holders;
    }

    private boolean holdsLeafFrom(List<Authority> previous, Secret secret) {
        try {
            List<Cert> presented =
                    Cert.parseAll(SecretData.text(secret, "tls.crt").orElse(""));
            return !presented.isEmpty()
                    && !presented.get(0).expiredAt(now)
                    && previous.stream().anyMatch(old -> old.standsAbove(presented));
        } catch (PkiException e) {
            // Workloads may still hold what was there before the damage.
            return true;
        }
    }

    private static String trouble(Certificate certificate) {
        return certificate
                .status()
                .flatMap(CertificateStatus::trouble)
                .map(problem -> " (" + problem.reason().text() + ")")
                .orElse("");
    }

    private static String bundleOf(Secret secret) {
        return SecretData.text(secret, "ca.crt").orElse("");
    }

    private static String key(String namespace, String secret, String owner) {
        return namespace + "/" + secret + "/" + owner;
    }

    private static Gate sum(Stream<Gate> gates) {
        return gates.reduce(Gate.OPEN, Gate::and);
    }
}
