package dev.halflife.controller.certificate;

import dev.halflife.controller.certificate.secret.IssuanceRecord;
import dev.halflife.controller.certificate.secret.SecretOwnership;
import dev.halflife.controller.certificate.secret.StoredCertificate;
import dev.halflife.issuance.IssuancePriority;
import dev.halflife.pki.Digests;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Why a new certificate is needed. */
public record IssuanceTrigger(Kind kind, String why) {

    public enum Kind {
        FIRST,
        LOST,
        REVOKED,
        SPEC_CHANGED,
        EXPIRED,
        UNTRUSTED,
        REQUESTED,
        SUPERSEDED,
        DUE,
        CA_CHANGED;

        /** Whether the Certificate stays Ready until the new certificate arrives. */
        boolean stillReady() {
            return this == REQUESTED || this == SUPERSEDED || this == DUE || this == CA_CHANGED;
        }

        /**
         * Whether the issuance can wait for pods to trust a new root, without leaving any on an unusable certificate.
         */
        boolean canAwaitTrust() {
            return stillReady() || this == FIRST || this == SPEC_CHANGED;
        }

        public IssuancePriority.Rank rank() {
            return switch (this) {
                case LOST, REVOKED, UNTRUSTED -> IssuancePriority.Rank.URGENT;
                case FIRST, SPEC_CHANGED, REQUESTED, SUPERSEDED -> IssuancePriority.Rank.REQUESTED;
                case EXPIRED, DUE -> IssuancePriority.Rank.ROUTINE;
                case CA_CHANGED -> IssuancePriority.Rank.ROTATION;
            };
        }

        /** Whether the issuance is too ordinary to record a Kubernetes Event for. */
        boolean routine() {
            return this == FIRST || this == DUE || this == CA_CHANGED;
        }
    }

    private interface Check {
        Optional<IssuanceTrigger> of(CertificateSnapshot snapshot, StoredCertificate stored, Instant now);
    }

    /** The checks in order of precedence: the first that matches is the trigger. */
    private static final List<Check> CHECKS = List.of(
            IssuanceTrigger::revoked,
            IssuanceTrigger::rootsLost,
            IssuanceTrigger::specChanged,
            IssuanceTrigger::expired,
            IssuanceTrigger::untrusted,
            IssuanceTrigger::requested,
            IssuanceTrigger::upstreamVersionChanged,
            IssuanceTrigger::due,
            IssuanceTrigger::renewalSuggestedByCa,
            IssuanceTrigger::caChanged);

    static Optional<IssuanceTrigger> of(CertificateSnapshot snapshot, Instant now) {
        return snapshot.stored().isEmpty()
                ? Optional.of(absent(snapshot))
                : CHECKS.stream()
                        .flatMap(check -> check.of(snapshot, snapshot.stored().get(), now).stream())
                        .findFirst();
    }

    /**
     * Returns the rank in the issuance queue. A move away from a revoked CA does not give way to renewals, since no
     * rotation keeps that CA trusted meanwhile.
     */
    IssuancePriority.Rank rank(CertificateSnapshot snapshot) {
        boolean caRevoked = kind == Kind.CA_CHANGED
                && snapshot.publishedCa()
                        .filter(ca -> !ca.observed()
                                && ca.mayStopTrusting(
                                        snapshot.stored().orElseThrow().path()))
                        .isPresent();
        return caRevoked ? IssuancePriority.Rank.ROUTINE : kind.rank();
    }

    private static IssuanceTrigger absent(CertificateSnapshot snapshot) {
        Optional<List<String>> damage = snapshot.secret()
                .flatMap(secret ->
                        IssuanceRecord.of(secret).map(issuance -> StoredCertificate.tamperedKeys(secret, issuance)));
        if (damage.isPresent()) {
            return new IssuanceTrigger(
                    Kind.LOST, "somebody changed " + String.join(" and ", damage.get()) + " in the Secret");
        }
        return SecretOwnership.serialOnRecord(snapshot.certificate()).isPresent()
                ? new IssuanceTrigger(Kind.LOST, "the Secret was gone or had lost its annotations")
                : new IssuanceTrigger(Kind.FIRST, "there was none");
    }

    private static Optional<IssuanceTrigger> revoked(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(snapshot.upstream().revoked(), Kind.REVOKED, "the last one was revoked");
    }

    /**
     * Triggers if ca.crt was tampered with and no CARoot bundle is available to restore it from. The root can then only
     * be obtained along with a new certificate.
     */
    private static Optional<IssuanceTrigger> rootsLost(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(
                stored.trusted().isEmpty() && snapshot.publishedCa().isEmpty(),
                Kind.LOST,
                "somebody changed ca.crt in the Secret");
    }

    /**
     * Compares the desired request with the one recorded at issuance, not with the certificate. Vault may alter what
     * was requested, and that must not count as drift.
     */
    private static Optional<IssuanceTrigger> specChanged(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        Map<String, String> wanted = snapshot.desired().comparedFields();
        Map<String, String> recorded = stored.issuance().request();
        List<String> changed = Stream.concat(wanted.keySet().stream(), recorded.keySet().stream())
                .distinct()
                .filter(field -> !Objects.equals(wanted.get(field), recorded.get(field)))
                .filter(field -> snapshot.knowsDefaults()
                        || !Set.of("duration", "privateKey", "issuer").contains(field))
                .toList();
        return when(!changed.isEmpty(), Kind.SPEC_CHANGED, "the request changed: " + String.join(", ", changed));
    }

    private static Optional<IssuanceTrigger> expired(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(!now.isBefore(stored.expiry()), Kind.EXPIRED, "the last one had expired");
    }

    private static Optional<IssuanceTrigger> untrusted(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(
                snapshot.publishedCa()
                        .filter(ca -> !IssuerTrustBundle.covers(ca.bundle(), stored))
                        .isPresent(),
                Kind.UNTRUSTED,
                "the root of the last one is not in the bundle");
    }

    private static Optional<IssuanceTrigger> requested(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(isRequested(snapshot, stored), Kind.REQUESTED, "the renew annotation changed");
    }

    public static boolean isRequested(CertificateSnapshot snapshot, StoredCertificate stored) {
        String token = snapshot.certificate().renewToken();
        return !token.isEmpty()
                && !Digests.shortHash(token).equals(stored.issuance().renewToken());
    }

    private static Optional<IssuanceTrigger> due(CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(isReached(stored.renewalTime(snapshot.desired()), now), Kind.DUE, "it was due");
    }

    private static Optional<IssuanceTrigger> upstreamVersionChanged(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(
                snapshot.upstream()
                        .version()
                        .filter(version -> !version.equals(stored.issuance().edition()))
                        .isPresent(),
                Kind.SUPERSEDED,
                "its source holds another one");
    }

    private static Optional<IssuanceTrigger> renewalSuggestedByCa(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(
                isReached(snapshot.suggestedRenewalTime(), now), Kind.SUPERSEDED, "its CA asked for an early renewal");
    }

    private static Optional<IssuanceTrigger> caChanged(
            CertificateSnapshot snapshot, StoredCertificate stored, Instant now) {
        return when(isReached(snapshot.nextIssuance(stored), now), Kind.CA_CHANGED, "its CA was replaced");
    }

    private static boolean isReached(Optional<Instant> time, Instant now) {
        return time.filter(moment -> !now.isBefore(moment)).isPresent();
    }

    private static Optional<IssuanceTrigger> when(boolean needed, Kind kind, String why) {
        return needed ? Optional.of(new IssuanceTrigger(kind, why)) : Optional.empty();
    }
}
