package dev.halflife.signer;

import dev.halflife.api.AnyIssuer;
import dev.halflife.pki.Cert;
import java.util.function.Consumer;

/** The lookup from an Issuer to its signer. */
public interface Signers {
    Signer of(AnyIssuer issuer);

    /** From what the last probe read. It makes no call. */
    boolean isRevoked(AnyIssuer issuer, Cert certificate);

    /** The listener hears of an issuer for which {@link #isRevoked} may have new answers. */
    void onRevocations(Consumer<AnyIssuer> listener);

    /** Lets go of the token and connections of an Issuer that is gone. */
    void forget(AnyIssuer issuer);
}
