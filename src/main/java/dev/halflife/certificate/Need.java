package dev.halflife.certificate;

import dev.halflife.pki.Digests;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Why a new certificate is needed. */
record Need(Kind kind, String why) {

    enum Kind {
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

        /** Whether the Secret is fit for use in the meantime. */
        boolean stillReady() {
            return this == REQUESTED || this == SUPERSEDED || this == DUE || this == CA_CHANGED;
        }

        /** Whether no workload is left with an unusable certificate in the meantime. */
        boolean canAwaitTrust() {
            return stillReady() || this == FIRST || this == SPEC_CHANGED;
        }

        /** Routine work gets no Event. */
        boolean routine() {
            return this == FIRST || this == DUE || this == CA_CHANGED;
        }
    }

    private interface Check {
        Optional<Need> of(Observed seen, Material held, Instant now);
    }

    /** In order of precedence. */
    private static final List<Check> CHECKS = List.of(
            Need::revoked,
            Need::rootsLost,
            Need::specChanged,
            Need::expired,
            Need::untrusted,
            Need::requested,
            Need::replaced,
            Need::due,
            Need::recalled,
            Need::caChanged);

    static Optional<Need> of(Observed seen, Instant now) {
        return seen.material().isEmpty()
                ? Optional.of(absent(seen))
                : CHECKS.stream()
                        .flatMap(check -> check.of(seen, seen.material().get(), now).stream())
                        .findFirst();
    }

    private static Need absent(Observed seen) {
        Optional<List<String>> damage =
                seen.secret().flatMap(secret -> Issuance.of(secret).map(issuance -> Material.damage(secret, issuance)));
        if (damage.isPresent()) {
            return new Need(Kind.LOST, "somebody changed " + String.join(" and ", damage.get()) + " in the Secret");
        }
        return Ownership.serialOnRecord(seen.certificate()).isPresent()
                ? new Need(Kind.LOST, "the Secret was gone or had lost its annotations")
                : new Need(Kind.FIRST, "there was none");
    }

    private static Optional<Need> revoked(Observed seen, Material held, Instant now) {
        return when(seen.outlook().revoked(), Kind.REVOKED, "the last one was revoked");
    }

    /** A CARoot's bundle is simply written again. Any other root comes only with a certificate. */
    private static Optional<Need> rootsLost(Observed seen, Material held, Instant now) {
        return when(
                held.trusted().isEmpty() && seen.published().isEmpty(),
                Kind.LOST,
                "somebody changed ca.crt in the Secret");
    }

    /** Compares the request with the earlier request. What Vault made of that one is not drift. */
    private static Optional<Need> specChanged(Observed seen, Material held, Instant now) {
        Map<String, String> wanted = seen.request().aspects();
        Map<String, String> recorded = held.issuance().request();
        List<String> changed = Stream.concat(wanted.keySet().stream(), recorded.keySet().stream())
                .distinct()
                .filter(aspect -> !Objects.equals(wanted.get(aspect), recorded.get(aspect)))
                .filter(aspect -> seen.knowsDefaults()
                        || !Set.of("duration", "privateKey", "issuer").contains(aspect))
                .toList();
        return when(!changed.isEmpty(), Kind.SPEC_CHANGED, "the request changed: " + String.join(", ", changed));
    }

    private static Optional<Need> expired(Observed seen, Material held, Instant now) {
        return when(!now.isBefore(held.end()), Kind.EXPIRED, "the last one had expired");
    }

    private static Optional<Need> untrusted(Observed seen, Material held, Instant now) {
        return when(
                seen.published().filter(ca -> !Trust.covers(ca.bundle(), held)).isPresent(),
                Kind.UNTRUSTED,
                "the root of the last one is not in the bundle");
    }

    private static Optional<Need> requested(Observed seen, Material held, Instant now) {
        return when(isRequested(seen, held), Kind.REQUESTED, "the renew annotation changed");
    }

    static boolean isRequested(Observed seen, Material held) {
        String token = seen.certificate().renewToken();
        return !token.isEmpty() && !Digests.brief(token).equals(held.issuance().renewToken());
    }

    private static Optional<Need> due(Observed seen, Material held, Instant now) {
        return when(hasCome(held.renewalTime(seen.request()), now), Kind.DUE, "it was due");
    }

    private static Optional<Need> replaced(Observed seen, Material held, Instant now) {
        return when(
                seen.outlook()
                        .edition()
                        .filter(edition -> !edition.equals(held.issuance().edition()))
                        .isPresent(),
                Kind.SUPERSEDED,
                "its source holds another one");
    }

    private static Optional<Need> recalled(Observed seen, Material held, Instant now) {
        return when(hasCome(seen.outlook().renewBy(), now), Kind.SUPERSEDED, "its CA asked for an early renewal");
    }

    private static Optional<Need> caChanged(Observed seen, Material held, Instant now) {
        return when(hasCome(seen.nextIssuance(held), now), Kind.CA_CHANGED, "its CA was replaced");
    }

    private static boolean hasCome(Optional<Instant> time, Instant now) {
        return time.filter(moment -> !now.isBefore(moment)).isPresent();
    }

    private static Optional<Need> when(boolean needed, Kind kind, String why) {
        return needed ? Optional.of(new Need(kind, why)) : Optional.empty();
    }
}
