package dev.halflife.issuer;

import dev.halflife.kube.ReconcileState;

/** All that the reconcilers remember of one Issuer or ClusterIssuer. Its token belongs to its signer. */
public final class IssuerState extends ReconcileState {
    int probeFailures;
}
