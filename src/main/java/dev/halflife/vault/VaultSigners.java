package dev.halflife.vault;

import dev.halflife.api.AnyIssuer;
import dev.halflife.pki.Cert;
import dev.halflife.signer.Signer;
import dev.halflife.signer.Signers;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** The signers of Issuers with a {@code vault}. */
public final class VaultSigners implements Signers {
    private final VaultSessions sessions;
    private final Consumer<AnyIssuer> onTrouble;
    private final Crls crls;
    private final List<Consumer<AnyIssuer>> revocationListeners = new CopyOnWriteArrayList<>();
    private final Map<String, VaultSigner> signers = new ConcurrentHashMap<>();

    /** The consumer hears of an Issuer whose server or login failed a signing, and so should be probed now. */
    public VaultSigners(VaultSessions sessions, Consumer<AnyIssuer> onTrouble, Clock clock) {
        this.crls = new Crls(clock);
        this.sessions = sessions;
        this.onTrouble = onTrouble;
    }

    @Override
    public Signer of(AnyIssuer issuer) {
        return signers.compute(
                issuer.uid(),
                (uid, known) -> known != null && known.generation() >= issuer.generation()
                        ? known
                        : new VaultSigner(
                                issuer,
                                sessions,
                                crls,
                                () -> onTrouble.accept(issuer),
                                () -> revocationListeners.forEach(listener -> listener.accept(issuer))));
    }

    @Override
    public boolean isRevoked(AnyIssuer issuer, Cert certificate) {
        return Optional.ofNullable(signers.get(issuer.uid()))
                .filter(signer -> signer.revoked().contains(certificate))
                .isPresent();
    }

    @Override
    public void onRevocations(Consumer<AnyIssuer> listener) {
        revocationListeners.add(listener);
    }

    @Override
    public void forget(AnyIssuer issuer) {
        signers.remove(issuer.uid());
        sessions.forget(issuer);
    }
}
