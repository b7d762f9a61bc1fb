package dev.halflife.issuer;

import dev.halflife.kube.ReconcileState;
import dev.halflife.kube.RetryState;

/** All that the reconcilers remember of one Issuer or ClusterIssuer. Its token belongs to its signer. */
public final class IssuerState extends ReconcileState {
    final RetryState probeRetry = new RetryState();

    /** The SDK has seen a version that our own cache does not have yet. */
    volatile boolean awaitsCache;
}
