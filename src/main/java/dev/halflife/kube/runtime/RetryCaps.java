package dev.halflife.kube.runtime;

import java.time.Duration;

/** The longest delay between retries, for each kind of work. {@link Backoff} doubles the delay up to these caps. */
public final class RetryCaps {
    /** Backoff cap for retries that are not urgent. */
    public static final Duration DEFAULT = Duration.ofMinutes(2);

    /**
     * Backoff cap for a Secret write that is blocked, as by a ResourceQuota or by an existing Secret that halflife does
     * not manage. Neither is watched, so only a retry notices a fix.
     */
    public static final Duration UNWATCHED_SECRET = Duration.ofSeconds(30);

    /** Cap for a failed workload restart. Workloads are not watched, so only a retry notices a fix. */
    public static final Duration RESTART = Duration.ofSeconds(30);

    public static final Duration PODS_WITHOUT_ROLE = Duration.ofSeconds(30);
    public static final Duration REVOCATION = Duration.ofSeconds(15);

    /** Cap for API server outages. Short, because a certificate may be close to expiry when the server comes back. */
    public static final Duration API_SERVER = Duration.ofSeconds(8);

    /**
     * Cap on how long an issuer's signing queue pauses after being rate-limited, unless the
     * issuer's server asks for a longer pause.
     */
    public static final Duration RATE_LIMITED = Duration.ofSeconds(8);

    /**
     * Backoff cap for a failed health check of an issuer. Short, because all of the issuer's
     * Certificates wait until it is Ready.
     */
    public static final Duration ISSUER_PROBE = Duration.ofSeconds(5);

    /** For a gate of a rotation, which may list Certificates and Secrets. */
    public static final Duration ROTATION_GATE = Duration.ofSeconds(15);

    public static final Duration PODS = Duration.ofSeconds(5);

    /** A pod may be waiting to start, and nothing announces that a Vault role was corrected. */
    public static final Duration REQUEST = Duration.ofSeconds(15);

    /** For the probe of a sealed or unreachable Vault that signs for pods. The kubelet's own backoff adds to this wait. */
    public static final Duration POD_SIGNER_PROBE = Duration.ofSeconds(1);

    /** How soon a kind is found after its CRD or the operator's role for it was installed. */
    public static final Duration OPTIONAL_KIND = Duration.ofSeconds(10);

    private RetryCaps() {}
}
