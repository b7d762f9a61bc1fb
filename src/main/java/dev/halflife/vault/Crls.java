package dev.halflife.vault;

import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.pki.PkiException;
import dev.halflife.pki.RevokedSerials;
import dev.halflife.signer.Throttled;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The revoked serials of each mount. They are read once for all the issuers on it, however many Certificates those have. */
final class Crls {
    /** Just under the time between probes. */
    private static final Duration FRESH_FOR = Duration.ofSeconds(18);

    private static final Duration UNUSED_AFTER = Duration.ofMinutes(10);
    private static final int MOST_CAS = 50;
    private static final String UNNOTICED = "Revocations go unnoticed, because the CRL cannot be read: ";

    private final Clock clock;
    private final Map<List<?>, Mount> mounts = new ConcurrentHashMap<>();

    /** What could not be read is as it was last time, and the warning says so. */
    record Reading(RevokedSerials serials, Optional<String> warning) {}

    Crls(Clock clock) {
        this.clock = clock;
    }

    Reading of(VaultServer server, String mount) {
        Instant now = clock.instant();
        mounts.values().removeIf(known -> known.readAt.plus(UNUSED_AFTER).isBefore(now));
        return mounts.computeIfAbsent(List.of(server.endpoint(), mount), key -> new Mount(now.minus(FRESH_FOR)))
                .read(server, mount);
    }

    private final class Mount {
        private Reading last = new Reading(RevokedSerials.NONE, Optional.empty());
        private volatile Instant readAt;

        Mount(Instant readAt) {
            this.readAt = readAt;
        }

        synchronized Reading read(VaultServer server, String mount) {
            if (!clock.instant().isBefore(readAt.plus(FRESH_FOR))) {
                readAt = clock.instant();
                last = fetch(server, mount);
            }
            return last;
        }

        /** Every CA of the mount, since certificates from an earlier one are still out. */
        private Reading fetch(VaultServer server, String mount) {
            try {
                RevokedSerials serials = RevokedSerials.NONE;
                Optional<String> failure = Optional.empty();
                for (String path : crlPaths(server, mount)) {
                    try {
                        serials = serials.and(crl(server, path));
                    } catch (Throttled e) {
                        throw e;
                    } catch (ProblemException | PkiException e) {
                        // A server that is away would take its deadline for each CA.
                        if (e instanceof ProblemException known && known.reason() != Reason.VAULT_ERROR) {
                            throw e;
                        }
                        failure = Optional.of(UNNOTICED + e.getMessage());
                    }
                }
                return new Reading(failure.isPresent() ? serials.and(last.serials()) : serials, failure);
            } catch (Throttled e) {
                return last;
            } catch (ProblemException e) {
                return new Reading(last.serials(), Optional.of(UNNOTICED + e.getMessage()));
            }
        }

        private List<String> crlPaths(VaultServer server, String mount) {
            return server.call("GET", mount + "/issuers?list=true", null, null)
                    .at("/data/key_info")
                    .propertyStream()
                    .filter(issuer ->
                            !issuer.getValue().path("key_id").asText("unknown").isEmpty())
                    .sorted(Comparator.comparing(
                            issuer -> !issuer.getValue().path("is_default").asBoolean()))
                    .limit(MOST_CAS)
                    .map(issuer -> mount + "/issuer/" + PkiMount.checked(issuer.getKey()) + "/crl")
                    .flatMap(crl -> Stream.of(crl + "/der", crl + "/delta/der"))
                    .toList();
        }

        /** An issuer may have no CRL, and an old Vault has no delta. */
        private RevokedSerials crl(VaultServer server, String path) {
            try {
                return RevokedSerials.parse(server.download(path));
            } catch (Refusal e) {
                if (!e.meansNoCrl()) {
                    throw e;
                }
                return RevokedSerials.NONE;
            }
        }
    }
}
