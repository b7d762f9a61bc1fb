package dev.halflife.authority;

import dev.halflife.api.CARootStatus.Phase;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The next thing to do for a managed CA. Each is at most one change in Vault. */
sealed interface Step {
    record MakeKey(Generation generation) implements Step {}

    record Certify(Lineage.PendingKey key) implements Step {}

    record Name(String issuerId, String name) implements Step {}

    record MakeDefault(String issuerId) implements Step {}

    /** Lets the next CA sign ahead of its turn, because Vault has lost the current one. */
    record StandIn(String issuerId) implements Step {}

    /** Retires a CA that Vault has lost, which changes only what the cluster remembers. */
    record RetireLost(String issuerId) implements Step {}

    record SetIssuing(String issuerId, boolean issuing) implements Step {}

    /**
     * Nothing to do in Vault for now.
     *
     * @param until when time alone changes that
     */
    record Rest(
            Phase phase,
            String progress,
            List<String> blockers,
            Optional<Instant> waitingSince,
            Optional<Instant> until)
            implements Step {
        static Rest in(Phase phase, String progress) {
            return new Rest(phase, progress, List.of(), Optional.empty(), Optional.empty());
        }
    }
}
