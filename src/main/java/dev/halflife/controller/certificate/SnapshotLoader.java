package dev.halflife.controller.certificate;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateSpec;
import dev.halflife.api.Condition;
import dev.halflife.api.Reason;
import dev.halflife.api.ValidationPatterns;
import dev.halflife.controller.ControllerContext;
import dev.halflife.controller.certificate.certmanager.CertManagerOwnerCheck;
import dev.halflife.controller.certificate.revocation.CertificateRevoker;
import dev.halflife.controller.certificate.secret.AdditionalOutputs;
import dev.halflife.controller.certificate.secret.KeystorePasswords;
import dev.halflife.controller.certificate.secret.SecretOwnership;
import dev.halflife.controller.certificate.secret.SecretStore;
import dev.halflife.issuance.Requester;
import dev.halflife.issuance.SignerRegistry;
import dev.halflife.issuance.UpstreamStatus;
import dev.halflife.kube.cache.CacheStubs;
import dev.halflife.kube.cache.IssuerCache;
import dev.halflife.kube.cache.NamespaceCache;
import dev.halflife.kube.runtime.RequeueSource;
import dev.halflife.pki.Cert;
import dev.halflife.trust.CARootCache;
import dev.halflife.trust.PublishedCa;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.IndexerResourceCache;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Loads everything that a Certificate depends on, and requeues the Certificate when any of it changes. */
final class SnapshotLoader {
    private static final String BY_SECRET = "secret";
    private static final String BY_ISSUER = "issuer";
    private static final String BY_NAMESPACE = "in-namespace";
    private static final String BY_PASSWORD = "password";
    private static final String BY_FILES_CA_ROOT = "files-ca-root";

    private final KubernetesClient client;
    private final IssuerCache issuers;
    private final CARootCache roots;
    private final NamespaceCache namespaces;
    private final SignerRegistry signers;
    private final SecretStore secrets;
    private final CertManagerOwnerCheck certManagerOwners;
    private final CertificateRevoker revoker;
    private final RequeueSource<Certificate> requeues;
    private final RequeueBacklog backlog;
    private final Clock clock;

    /** The roots that each CARoot was last seen to distrust. */
    private final Map<String, Set<String>> distrusted = new ConcurrentHashMap<>();

    private volatile @Nullable IndexerResourceCache<Certificate> certificates;

    SnapshotLoader(
            ControllerContext shared,
            SecretStore secrets,
            SignerRegistry signers,
            CertificateRevoker revoker,
            RequeueSource<Certificate> requeues,
            RequeueBacklog backlog) {
        this.client = shared.client();
        this.issuers = shared.issuers();
        this.roots = shared.caRoots();
        this.namespaces = shared.namespaces();
        this.signers = signers;
        this.secrets = secrets;
        this.revoker = revoker;
        this.requeues = requeues;
        this.backlog = backlog;
        this.clock = shared.clock();
        this.certManagerOwners = new CertManagerOwnerCheck(shared.client(), shared.clock());
        secrets.onChange(secret -> requeue(
                BY_SECRET,
                secret.getMetadata().getNamespace() + "/" + secret.getMetadata().getName()));
        signers.onUpstreamChange(issuer -> requeue(BY_ISSUER, issuer.describe()));
        namespaces.onChange(namespace -> requeue(BY_NAMESPACE, namespace));
        secrets.onPasswordChange(id -> requeue(BY_PASSWORD, id.getNamespace().orElse("") + "/" + id.getName()));
        issuers.onChange(issuer -> indexed(BY_ISSUER, issuer.describe()).forEach(this::requeueInTurn));
        roots.onChange(this::onCaRootChange);
    }

    /** A newly distrusted root must leave every Secret at once, even if that delays renewals. */
    private void onCaRootChange(String name) {
        Set<String> now = roots.published(name).map(PublishedCa::distrusted).orElse(Set.of());
        Set<String> before = now.isEmpty() ? distrusted.remove(name) : distrusted.put(name, now);
        boolean emergency = !requireNonNullElse(before, Set.of()).containsAll(now);
        Consumer<Certificate> requeue = emergency ? requeues::requeue : this::requeueInTurn;
        indexed(BY_FILES_CA_ROOT, name).forEach(requeue);
        issuers.referringTo(name)
                .forEach(issuer -> indexed(BY_ISSUER, issuer.describe()).forEach(requeue));
    }

    /** A Certificate that is failing or due skips the backlog, since the change may be what it is waiting for. */
    private void requeueInTurn(Certificate certificate) {
        boolean canWait = certificate
                .status()
                .filter(status ->
                        status.serialNumber() != null && status.problem().isEmpty())
                .filter(status ->
                        status.renewalTime() == null || status.renewalTime().isAfter(clock.instant()))
                .isPresent();
        if (canWait) {
            backlog.add(ResourceID.fromResource(certificate));
        } else {
            requeues.requeue(certificate);
        }
    }

    /** Supplies the Certificate cache, which the operator SDK provides only after the reconciler is registered. */
    void attach(IndexerResourceCache<Certificate> cache) {
        certificates = cache;
        index(BY_NAMESPACE, (namespace, spec) -> Stream.of(namespace));
        index(BY_SECRET, (namespace, spec) -> Stream.of(namespace + "/" + spec.secretName()));
        index(
                BY_ISSUER,
                (namespace, spec) ->
                        Stream.ofNullable(spec.issuerRef()).map(ref -> IssuerCache.describe(namespace, ref)));
        index(
                BY_PASSWORD,
                (namespace, spec) -> AdditionalOutputs.passwordSecrets(spec).map(name -> namespace + "/" + name));
        index(BY_FILES_CA_ROOT, (namespace, spec) -> spec.bundleFiles().values().stream());
    }

    Stream<Certificate> all() {
        return requireNonNull(certificates).list();
    }

    List<Certificate> allOf(AnyIssuer issuer) {
        return requireNonNull(certificates).byIndex(BY_ISSUER, issuer.describe());
    }

    List<Certificate> naming(String namespace, String secretName) {
        return requireNonNull(certificates).byIndex(BY_SECRET, namespace + "/" + secretName);
    }

    /**
     * Loads a snapshot from the caches. If they lack a Secret that existed before, reads it from the API server: the
     * Secret may merely have lost our label, or still carry another shard's.
     */
    CertificateSnapshot cached(Certificate certificate) {
        Optional<Secret> secret = secrets.cached(certificate);
        return secret.isEmpty() && SecretOwnership.serialOnRecord(certificate).isPresent()
                ? live(certificate)
                : load(certificate, secret);
    }

    /**
     * Returns the full Certificate, reading it from the API server if {@code cached} is only a stub (a copy stripped to
     * save memory). Returns empty if that read finds it deleted.
     */
    Optional<Certificate> unstubbed(Certificate cached) {
        return !CacheStubs.isStub(cached)
                ? Optional.of(cached)
                : Optional.ofNullable(client.resources(Certificate.class)
                                .inNamespace(cached.getMetadata().getNamespace())
                                .withName(cached.name())
                                .get())
                        .filter(live -> live.uid().equals(cached.uid()) && !live.isMarkedForDeletion());
    }

    boolean isCurrent(Certificate certificate) {
        return requireNonNull(certificates)
                .get(ResourceID.fromResource(certificate))
                .filter(latest -> latest.uid().equals(certificate.uid())
                        && latest.generation() == certificate.generation()
                        && !latest.isMarkedForDeletion())
                .isPresent();
    }

    /** Loads a snapshot with the Secret read from the API server rather than from the cache. */
    CertificateSnapshot live(Certificate certificate) {
        return load(certificate, secrets.live(certificate));
    }

    private CertificateSnapshot load(Certificate certificate, Optional<Secret> secret) {
        CertificateSpec spec = certificate.spec();
        String namespace = certificate.getMetadata().getNamespace();
        if (spec.issuerRef() == null) {
            throw Reason.INVALID_SPEC.exception("spec.issuerRef is missing.");
        }
        List<Certificate> claimants = claimants(namespace, spec.secretName(), secret);
        Optional<AnyIssuer> issuer = issuers.find(namespace, spec.issuerRef());
        Optional<IssuerTrustBundle> trust = issuer.flatMap(found -> IssuerTrustBundle.of(found, roots));
        var lookups = new CertificateSnapshot.Lookups(
                current -> upstreamStatus(certificate, issuer, current),
                certManagerOwners.conflict(namespace, spec.secretName(), secret),
                namespaces.labelsOf(namespace),
                AdditionalOutputs.of(
                        spec,
                        new KeystorePasswords(
                                ref -> secrets.password(namespace, ref), KeystorePasswords.areVerbatimIn(secret)),
                        roots::published),
                issuer.isEmpty() && issuers.existsAsOtherKind(namespace, spec.issuerRef()));
        return CertificateSnapshot.of(certificate, issuer, trust, secret, claimants, lookups);
    }

    private UpstreamStatus upstreamStatus(Certificate certificate, Optional<AnyIssuer> issuer, Optional<Cert> current) {
        if (current.map(Cert::serialText)
                .filter(serial -> isKnownToBeRevoked(certificate, serial))
                .isPresent()) {
            return UpstreamStatus.REVOKED;
        }
        return issuer.flatMap(signers::find)
                .map(signer -> signer.upstreamStatus(Requester.of(certificate), current))
                .orElse(UpstreamStatus.UNCHANGED);
    }

    /**
     * Whether {@code serial} was revoked through the revoke annotation, or status shows it as revoked. Status preserves
     * what a CRL said across a restart, when Vault may be unreachable.
     */
    private boolean isKnownToBeRevoked(Certificate certificate, String serial) {
        return revoker.lastSerial(certificate).equals(Optional.of(serial))
                || certificate
                        .status()
                        .filter(status -> serial.equals(status.serialNumber()))
                        .flatMap(status -> status.condition(Condition.READY))
                        .filter(ready -> ready.reason().equals(Reason.REVOKED.text()))
                        .isPresent();
    }

    /**
     * Returns the Certificates that name the Secret. The Certificate that the Secret records as its owner is read from
     * the API server if it is not cached, because it may belong to another shard.
     */
    private List<Certificate> claimants(String namespace, String secretName, Optional<Secret> secret) {
        List<Certificate> known = naming(namespace, secretName);
        Optional<Certificate> elsewhere = secret.flatMap(SecretOwnership::recordedOwner)
                .filter(owner ->
                        known.stream().noneMatch(claimant -> claimant.name().equals(owner))
                                && ValidationPatterns.isObjectName(owner))
                .map(owner -> client.resources(Certificate.class)
                        .inNamespace(namespace)
                        .withName(owner)
                        .get())
                .filter(owner ->
                        owner.readableSpec().map(CertificateSpec::secretName).equals(Optional.of(secretName)));
        return Stream.concat(known.stream(), elsewhere.stream()).toList();
    }

    private void index(String name, BiFunction<String, CertificateSpec, Stream<String>> keys) {
        requireNonNull(certificates)
                .addIndexer(
                        name,
                        certificate -> certificate.readableSpec().stream()
                                .flatMap(spec ->
                                        keys.apply(certificate.getMetadata().getNamespace(), spec))
                                .toList());
    }

    private void requeue(String index, String key) {
        indexed(index, key).forEach(requeues::requeue);
    }

    /** Returns nothing before the controller starts, since it then reconciles every Certificate anyway. */
    private List<Certificate> indexed(String index, String key) {
        return requeues.isRunning() ? requireNonNull(certificates).byIndex(index, key) : List.of();
    }
}
