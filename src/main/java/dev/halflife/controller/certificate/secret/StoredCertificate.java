package dev.halflife.controller.certificate.secret;

import static java.util.Objects.requireNonNullElse;

import dev.halflife.api.CaSummary;
import dev.halflife.controller.certificate.DesiredCertificate;
import dev.halflife.controller.certificate.RenewalTime;
import dev.halflife.issuance.X509Mapping;
import dev.halflife.kube.client.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Key;
import dev.halflife.pki.PkiException;
import dev.halflife.pki.SubjectName;
import io.fabric8.kubernetes.api.model.Secret;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A certificate as it is kept in a Secret.
 *
 * @param presented tls.crt: the leaf, then its intermediates
 * @param trusted ca.crt; empty if somebody has changed it
 */
public record StoredCertificate(List<Cert> presented, PrivateKeyPem key, List<Cert> trusted, IssuanceRecord issuance) {
    public static final String CERTIFICATE = "tls.crt";
    public static final String KEY = "tls.key";
    public static final String CA = "ca.crt";

    /** The size limit for {@link #isSmall}, far above that of any real chain and key. */
    private static final int MAX_KEPT_BYTES = 64 << 10;

    /** The text of tls.key, which stays unparsed until somebody needs the key. */
    public record PrivateKeyPem(String pem) {
        /** Returns false for a certificate from {@code spec.csr}, whose key halflife never sees. */
        boolean isPresent() {
            return !pem.isEmpty();
        }

        public Key parse() {
            return Key.parse(pem);
        }

        @Override
        public String toString() {
            return "[hidden]";
        }
    }

    /** Parses {@code secret}. Returns empty unless its certificate and key are exactly as halflife wrote them. */
    public static Optional<StoredCertificate> of(Secret secret) {
        return of(secret, List.of());
    }

    /** Like {@link #of(Secret)}, but skips parsing tls.crt if it holds exactly the {@code expected} certificates. */
    public static Optional<StoredCertificate> of(Secret secret, List<Cert> expected) {
        return IssuanceRecord.of(secret)
                .filter(issuance -> issuance.digestMatches(secret, CERTIFICATE)
                        && (!issuance.digests().containsKey(KEY) || issuance.digestMatches(secret, KEY)))
                .flatMap(issuance -> {
                    try {
                        String chain = SecretData.text(secret, CERTIFICATE).orElse("");
                        List<Cert> presented = chain.equals(Cert.pem(expected)) ? expected : Cert.parseAll(chain);
                        List<Cert> trusted = issuance.digestMatches(secret, CA)
                                ? Cert.parseAll(SecretData.text(secret, CA).orElse(""))
                                : List.of();
                        var key = new PrivateKeyPem(SecretData.text(secret, KEY)
                                .filter(text -> issuance.digests().containsKey(KEY))
                                .orElse(""));
                        return presented.isEmpty()
                                ? Optional.empty()
                                : Optional.of(new StoredCertificate(presented, key, trusted, issuance));
                    } catch (PkiException e) {
                        return Optional.empty();
                    }
                });
    }

    /** Returns which of tls.crt, tls.key and ca.crt were removed or changed since halflife wrote them. */
    public static List<String> tamperedKeys(Secret secret, IssuanceRecord issuance) {
        return Stream.of(CERTIFICATE, KEY, CA)
                .filter(key -> issuance.digests().containsKey(key) && !issuance.digestMatches(secret, key))
                .toList();
    }

    /**
     * Whether the chain and key are small enough to keep in memory between reconciles. A tenant could inflate them
     * through its Secret or through a server that it controls.
     */
    public boolean isSmall() {
        return Cert.pem(presented).length() + key.pem().length() <= MAX_KEPT_BYTES;
    }

    /** Returns a copy without ca.crt, which revocation does not need. */
    public StoredCertificate withoutRoots() {
        return new StoredCertificate(presented, key, List.of(), issuance);
    }

    public Cert leaf() {
        return presented.get(0);
    }

    /** Returns the leaf and the intermediates up to its own root, without alternative (cross-signed) chains. */
    public List<Cert> path() {
        int others = requireNonNullElse(issuance.otherIntermediates(), 0);
        return others > 0 && others < presented.size() ? presented.subList(0, presented.size() - others) : presented;
    }

    public Duration grantedLifetime() {
        return Duration.between(issuance.issuedAt(), leaf().notAfter());
    }

    /** Returns the first CA in the chain to expire, if it expires no later than the leaf. */
    public Optional<CaSummary> limitingCa() {
        return firstCaExpiry().filter(end -> !end.isAfter(leaf().notAfter())).flatMap(end -> firstCaToExpire());
    }

    public Optional<CaSummary> firstCaToExpire() {
        return Stream.concat(
                        Stream.ofNullable(issuance.ca()),
                        Stream.ofNullable(firstInChainToExpire()).map(X509Mapping::summary))
                .min(Comparator.comparing(CaSummary::notAfter));
    }

    /** Returns the notAfter of {@link #firstCaToExpire}, which a reconcile asks for a dozen times, without describing the CA. */
    private Optional<Instant> firstCaExpiry() {
        Cert inChain = firstInChainToExpire();
        CaSummary recorded = issuance.ca();
        return recorded != null && (inChain == null || recorded.notAfter().isBefore(inChain.notAfter()))
                ? Optional.of(recorded.notAfter())
                : Optional.ofNullable(inChain).map(Cert::notAfter);
    }

    private @Nullable Cert firstInChainToExpire() {
        List<Cert> path = path();
        SubjectName rootName = path.get(path.size() - 1).issuer();
        // Match the root by name and take the last to expire. Telling roots of the same name apart needs a signature
        // check, which is too slow for every reconcile.
        Cert first = null;
        for (Cert root : trusted) {
            if (root.subject().equals(rootName)
                    && (first == null || root.notAfter().isAfter(first.notAfter()))) {
                first = root;
            }
        }
        for (int i = path.size() - 1; i > 0; i--) {
            if (first == null || !path.get(i).notAfter().isAfter(first.notAfter())) {
                first = path.get(i);
            }
        }
        return first;
    }

    /** Returns when the chain stops being valid: the leaf's notAfter, or a CA's if that is earlier. */
    public Instant expiry() {
        return firstCaExpiry().filter(leaf().notAfter()::isAfter).orElse(leaf().notAfter());
    }

    /**
     * Returns the expiry or, if earlier, the time at which Vault may revoke the certificate along with
     * the token that requested it.
     */
    public Instant guaranteedExpiry() {
        return Optional.ofNullable(issuance.leaseEnd())
                .filter(expiry()::isAfter)
                .orElse(expiry());
    }

    /** Returns the requested lifetime, or the granted one if the backend chooses the lifetime. */
    public Duration expectedLifetime(DesiredCertificate desired) {
        return desired.lifetime().orElseGet(this::grantedLifetime);
    }

    public Optional<Instant> renewalTime(DesiredCertificate desired) {
        return dueTime(desired).flatMap(due -> desired.renewal().schedule(due, guaranteedExpiry()));
    }

    /** Returns the renewal time that {@code renewBefore} gives, before {@code spec.renewal} is applied. */
    public Optional<Instant> dueTime(DesiredCertificate desired) {
        return desired.renewBefore()
                .map(renewBefore -> RenewalTime.of(
                        issuance.issuedAt(),
                        guaranteedExpiry(),
                        leaf().serial(),
                        expectedLifetime(desired),
                        renewBefore));
    }
}
