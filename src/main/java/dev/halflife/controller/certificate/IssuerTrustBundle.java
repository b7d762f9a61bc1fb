package dev.halflife.controller.certificate;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.CaSummary;
import dev.halflife.api.IssuerStatus;
import dev.halflife.controller.certificate.secret.StoredCertificate;
import dev.halflife.controller.certificate.workload.PodRefreshUrgency;
import dev.halflife.kube.pod.KubeletTiming;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.trust.CARootCache;
import dev.halflife.trust.PublishedCa;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The trust bundle of a Certificate's issuer, from the CARoot that it names or from a {@code ca} issuer itself, with its effects on ca.crt and on when to issue.
 *
 * @param source who publishes the bundle, such as {@code CARoot issuing}
 * @param published empty while the source is missing or has no bundle
 */
public record IssuerTrustBundle(String source, Optional<PublishedCa> published) {

    private static final Duration LEFT_FOR_A_REFRESH = KubeletTiming.TIME_TO_SYNC.multipliedBy(2);

    /**
     * On an observed mount the reissue window opens in the future, so each Certificate is woken by a timer, which
     * bypasses the {@link RequeueBacklog}. The timers are spread over the window's length divided by this.
     */
    private static final int OBSERVED_SPREAD_DIVISOR = 10;

    static Optional<IssuerTrustBundle> of(AnyIssuer issuer, CARootCache caRoots) {
        return issuer.caSecretName().isPresent()
                ? Optional.of(
                        new IssuerTrustBundle(issuer.getKind() + " " + issuer.name(), PublishedCa.ofCaIssuer(issuer)))
                : issuer.caRootName().map(name -> new IssuerTrustBundle("CARoot " + name, caRoots.published(name)));
    }

    /** Whether {@code stored} chains to one of {@code roots}. */
    public static boolean covers(List<Cert> roots, StoredCertificate stored) {
        return roots.stream()
                        .anyMatch(root ->
                                root.fingerprint().equals(stored.issuance().anchor()))
                || roots.contains(
                        Chain.build(stored.leaf(), stored.presented(), roots).top());
    }

    /**
     * Returns the roots to write to ca.crt. A CARoot bundle that lacks the stored certificate's root is written only
     * with the next certificate, so that a wrong caRootRef breaks nothing at once. The exception is a ca.crt that holds
     * a distrusted root or was tampered with, which is replaced immediately.
     */
    public List<Cert> rootsFor(StoredCertificate stored) {
        return published
                .filter(ca ->
                        stored.trusted().isEmpty() || covers(ca.bundle(), stored) || ca.distrustsAny(stored.trusted()))
                .map(PublishedCa::bundle)
                .orElse(stored.trusted());
    }

    /**
     * Returns until when to delay an issuance because pods may not yet trust the root that would sign it. The delay
     * ends early enough for the new certificate to reach the pods before the current one expires.
     */
    Optional<Instant> holdUntil(CertificateSnapshot snapshot, IssuanceTrigger.Kind trigger) {
        Stream<Instant> latest = snapshot.stored().stream()
                .map(stored -> stored.guaranteedExpiry()
                        .minus(
                                dependsOnRefreshes(snapshot, stored)
                                        ? LEFT_FOR_A_REFRESH
                                        : KubeletTiming.SAFE_TIME_LEFT));
        // While a CA that disappeared from Vault is being replaced, a routine renewal waits out the whole
        // trustDelay if the current certificate lasts that long, since nobody is waiting for the new one.
        return published
                .flatMap(ca -> trigger == IssuanceTrigger.Kind.DUE
                                && ca.replacementForLostCa().isPresent()
                        ? Optional.of(Instant.MAX)
                        : ca.rootTrustedAt())
                .flatMap(spread -> Stream.concat(Stream.of(spread), latest).min(Comparator.naturalOrder()));
    }

    /**
     * Whether renewBefore is so short that renewals already depend on pod refreshes to arrive in time. If
     * not, delaying an issuance must leave time for the kubelet's own sync, because the operator may lack the
     * RBAC role to refresh pods.
     */
    private static boolean dependsOnRefreshes(CertificateSnapshot snapshot, StoredCertificate stored) {
        return PodRefreshUrgency.renewBeforeIfTooShort(snapshot.desired(), stored)
                .filter(renewBefore -> renewBefore.compareTo(KubeletTiming.MAX_SYNC_INTERVAL.minusSeconds(1)) < 0)
                .isPresent();
    }

    /**
     * Returns when to replace a certificate whose CA no longer signs. That is when the reissue window opens: the
     * issuance queue sets the pace. Returns empty if reissuing already gave the same CA, as with a Vault role pinned to
     * that CA, and nothing has changed since.
     */
    Optional<Instant> reissueTime(CertificateSnapshot snapshot, StoredCertificate stored) {
        Optional<String> signer = published
                .flatMap(PublishedCa::current)
                .map(current -> current.certificate().fingerprint());
        if (signer.isEmpty()
                || signer.equals(Optional.ofNullable(stored.issuance().ca()).map(CaSummary::fingerprint))
                || snapshot.caHash().equals(stored.issuance().caSeen())) {
            return Optional.empty();
        }
        boolean rotated = published.get().hasRotatedAwayFrom(stored.path());
        // A certificate from a fallback server is not replaced just because the primary server is back.
        boolean fromFallback = snapshot.desired()
                .backend()
                .filter(source -> source.isFallback(stored.issuance().server()))
                .isPresent();
        boolean issuerMovedHere = !fromFallback
                && snapshot.issuersCa().map(CaSummary::fingerprint).equals(signer);
        return published
                .get()
                .reissue()
                .filter(window -> rotated || issuerMovedHere)
                .map(window -> {
                    Instant start = snapshot.issuer()
                            .flatMap(AnyIssuer::status)
                            .map(IssuerStatus::lastChangeTime)
                            .filter(changed -> !rotated && changed.isAfter(window.from()))
                            .orElse(window.from());
                    if (!published.get().observed()) {
                        return start;
                    }
                    long span = Math.max(
                            1, Duration.between(window.from(), window.until()).toMillis() / OBSERVED_SPREAD_DIVISOR);
                    return start.plusMillis(
                            stored.leaf().serial().mod(BigInteger.valueOf(span)).longValue());
                });
    }
}
