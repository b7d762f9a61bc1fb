package dev.halflife.controller.caroot.rotation;

import dev.halflife.pki.Cert;
import dev.halflife.trust.CaVersion;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The checks that must pass before a rotation takes a step that cannot be undone. A gate opens only on
 * what the API server says at the time of the call.
 */
public interface RotationGates {
    /**
     * Checks that every published trust bundle contains {@code root}, and that no issuer signs on the mount of the
     * CARoot or a descendant without a {@code caRootRef}.
     */
    GateResult allTrust(Cert root);

    /** Checks that every Secret, ConfigMap and ClusterTrustBundle that carries the bundle contains {@code root}. */
    GateResult allBundlesContain(Cert root);

    /**
     * Checks that no issuer or descendant CARoot still signs under the {@code previous} CAs, and that no Certificate's
     * Secret has a valid certificate from them.
     */
    GateResult allReissued(List<CaVersion> previous, boolean rootChanges);

    /**
     * Checks that the {@code rolloutRestartTargets} of every Certificate that depends on the CARoot
     * have finished rolling out.
     */
    GateResult allRestarted();

    /** Checks that no published bundle still contains any of {@code roots}. */
    GateResult allBundlesDropped(List<Cert> roots);

    /**
     * Refreshes the pods that mount the trust bundle, or the Secret of a Certificate that depends on the CARoot.
     * Returns empty once they all have the current content.
     */
    Optional<PodRefreshWait> refreshPodsForBundle();

    /** Like {@link #refreshPodsForBundle}, but only for the pods that mount a Certificate's Secret. */
    Optional<PodRefreshWait> refreshPodsForCertificates();

    /** Returns until when a certificate that these CAs signed for a pod, a CSR or cert-manager may be valid. Empty if none can be. */
    Optional<Instant> signedRequestsValidUntil(List<CaVersion> previous);

    /** Returns until when cert-manager may hold a certificate whose ca.crt lacks this root. Only its next renewal brings a new ca.crt. */
    Optional<Instant> bundlesWithoutRootInUseUntil(Cert root);
}
