package dev.halflife.signer;

import dev.halflife.api.AnyIssuer;

/** The lookup from an Issuer to its signer. */
public interface Signers {
    Signer of(AnyIssuer issuer);

    /** Lets go of the token and connections of an Issuer that is gone. */
    void forget(AnyIssuer issuer);
}
