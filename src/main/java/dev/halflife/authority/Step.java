package dev.halflife.authority;

import dev.halflife.api.CARootStatus;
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
            Optional<CARootStatus.Count> count,
            List<String> blockers,
            Optional<Instant> waitingSince,
            Optional<Instant> until)
            implements Step {
        Rest(
                Phase phase,
                String progress,
                List<String> blockers,
                Optional<Instant> waitingSince,
                Optional<Instant> until) {
            this(phase, progress, Optional.empty(), blockers, waitingSince, until);
        }

        /** The progress reads like {@code 3/5 reissued}. */
        static Rest at(Phase phase, Gate gate, String what, Optional<Instant> waitingSince) {
            return new Rest(
                    phase,
                    "%d/%d %s".formatted(gate.done(), gate.total(), what),
                    Optional.of(new CARootStatus.Count(gate.done(), gate.total())),
                    gate.blockers(),
                    waitingSince,
                    Optional.empty());
        }

        static Rest in(Phase phase, String progress) {
            return new Rest(phase, progress, List.of(), Optional.empty(), Optional.empty());
        }
    }
}
