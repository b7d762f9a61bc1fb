package dev.halflife.vault;

import dev.halflife.api.AnyIssuer;
import dev.halflife.signer.Signer;
import dev.halflife.signer.Signers;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The signers of Issuers with a {@code vault}. */
public final class VaultSigners implements Signers {
    private final VaultSessions sessions;
    private final Consumer<AnyIssuer> onTrouble;
    private final Map<String, VaultSigner> signers = new ConcurrentHashMap<>();

    /** The consumer hears of an Issuer whose server or login failed a signing, and so should be probed now. */
    public VaultSigners(VaultSessions sessions, Consumer<AnyIssuer> onTrouble) {
        this.sessions = sessions;
        this.onTrouble = onTrouble;
    }

    @Override
    public Signer of(AnyIssuer issuer) {
        return signers.compute(
                issuer.uid(),
                (uid, known) -> known != null && known.generation() >= issuer.generation()
                        ? known
                        : new VaultSigner(issuer, sessions, () -> onTrouble.accept(issuer)));
    }

    @Override
    public void forget(AnyIssuer issuer) {
        signers.remove(issuer.uid());
        sessions.forget(issuer);
    }
}
