package dev.halflife.controller.certificate.secret;

import static java.util.Objects.requireNonNullElse;

import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateSpec;
import dev.halflife.api.Names;
import dev.halflife.api.Reason;
import dev.halflife.api.SecretKeyRef;
import dev.halflife.api.ValidationPatterns;
import dev.halflife.kube.cache.CachePolicy;
import dev.halflife.kube.cache.CacheStubs;
import dev.halflife.kube.cache.MemoryBudget;
import dev.halflife.kube.cache.PasswordSecretCache;
import dev.halflife.kube.cache.ResourceCache;
import dev.halflife.kube.client.ApiErrors;
import dev.halflife.kube.client.DirectApiClient;
import dev.halflife.kube.client.SecretData;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.util.Optional;
import java.util.function.Consumer;

/** Reads and writes the Secrets of Certificates. Every write is conditional on the version that was read. */
public final class SecretStore {
    private final KubernetesClient client;
    private final DirectApiClient direct;

    private final ResourceCache<Secret> managed;
    private final PasswordSecretCache passwords;

    /**
     * Creates a store. {@code ours} caches the Secrets with halflife's label, {@code referenced} those
     * with keystore passwords.
     */
    public SecretStore(
            KubernetesClient client,
            DirectApiClient direct,
            ResourceCache<Secret> ours,
            PasswordSecretCache referenced) {
        this.passwords = referenced;
        this.client = client;
        this.direct = direct;

        this.managed = ours;
    }

    /**
     * Caches a Secret in full only if it has the issuance annotation, and otherwise as a stub without its data. Any
     * tenant can put our label on a Secret, and could fill the operator's memory that way.
     */
    public static CachePolicy<Secret> cachePolicy(MemoryBudget budget) {
        return CachePolicy.stubsUnless(
                secret -> secret.getMetadata().getAnnotations().containsKey(Names.ISSUANCE_ANNOTATION),
                CacheStubs.MAX_CACHED_BYTES,
                budget);
    }

    /**
     * Returns the size of the Certificate's Secret if the cache has only a stub without its data, so that it must be
     * read from the API server. Returns zero otherwise.
     */
    public long bytesToRead(Certificate certificate) {
        return certificate
                .readableSpec()
                .map(CertificateSpec::secretName)
                .flatMap(name -> managed.peek(certificate.getMetadata().getNamespace(), name))
                .map(CacheStubs::fullSizeBytes)
                .orElse(0L);
    }

    public void onChange(Consumer<Secret> listener) {
        managed.onChange(listener);
    }

    public void onPasswordChange(Consumer<ResourceID> listener) {
        passwords.onChange(listener);
    }

    public Optional<String> password(String namespace, SecretKeyRef ref) {
        return passwords.get(namespace, ref.name()).flatMap(secret -> SecretData.text(secret, ref.keyOr("password")));
    }

    public Optional<Secret> cached(Certificate certificate) {
        return managed.get(certificate.getMetadata().getNamespace(), name(certificate));
    }

    public Optional<Secret> live(Certificate certificate) {
        return direct.getSecret(certificate.getMetadata().getNamespace(), name(certificate));
    }

    public Secret write(Secret secret) {
        return managed.write(secret, wanted -> send(wanted, false));
    }

    public void delete(Secret secret) {
        client.resource(secret).lockResourceVersion().delete();
    }

    /** Throws whatever {@link #write} would throw, without changing the Secret. */
    public void dryRunWrite(Secret secret) {
        send(secret, true);
    }

    private Secret send(Secret secret, boolean dryRun) {
        try {
            return direct.putSecret(secret, dryRun);
        } catch (KubernetesClientException e) {
            if (ApiErrors.isRefusal(e)) {
                throw Reason.SECRET_NOT_WRITABLE.exception("The Secret %s cannot be written. %s"
                        .formatted(secret.getMetadata().getName(), ApiErrors.describe(e)));
            }
            throw e;
        }
    }

    private static String name(Certificate certificate) {
        return ValidationPatterns.objectName(
                "spec.secretName", requireNonNullElse(certificate.spec().secretName(), ""));
    }
}
