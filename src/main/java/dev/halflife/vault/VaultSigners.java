package dev.halflife.vault;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.VaultIssuer;
import dev.halflife.api.VaultKvIssuer;
import dev.halflife.kube.MemoryBudget;
import dev.halflife.kube.References;
import dev.halflife.signer.Signer;
import java.time.Clock;

/** Makes the signers that talk to Vault. */
public final class VaultSigners {
    private final VaultSessions sessions;
    private final References references;
    private final Crls crls;
    private final Clock clock;

    public VaultSigners(VaultSessions sessions, References references, MemoryBudget budget, Clock clock) {
        this.sessions = sessions;
        this.references = references;
        this.crls = new Crls(budget, clock);
        this.clock = clock;
    }

    public Signer of(AnyIssuer issuer, VaultIssuer spec, Signer.Alarms alarms) {
        return new VaultSigner(issuer, spec, sessions, crls, alarms, clock);
    }

    public Signer of(AnyIssuer issuer, VaultKvIssuer spec, Signer.Alarms alarms) {
        return new KvSigner(issuer, spec, sessions, references, alarms, clock);
    }
}
