package dev.halflife.api;

/** Names that users and stored objects depend on. None may change. */
public final class Names {
    public static final String GROUP = "halflife.dev";
    public static final String VERSION = "v1";
    public static final String CATEGORY = "halflife";

    /** The label on everything that halflife writes and caches. */
    public static final String MANAGED_LABEL = GROUP + "/managed";

    /** On a Certificate, and copied to its Secret: the shard that looks after it. */
    public static final String SHARD_LABEL = GROUP + "/shard";

    /** On a Secret that holds the state of an ACME order: the UID of its issuer. */
    public static final String ORDERS_LABEL = GROUP + "/orders-of";

    /** On a Secret: the Certificate that owns it. */
    public static final String OWNER_ANNOTATION = GROUP + "/certificate-name";

    /** On a Secret: when and from which request its certificate was issued. */
    public static final String ISSUANCE_ANNOTATION = GROUP + "/issuance";

    /** On a Secret: the optional labels, annotations and keys that halflife put there, and so may remove. */
    public static final String FIELDS_ANNOTATION = GROUP + "/fields";

    /** On a Secret: when its content last changed, and which workloads must roll for that. */
    public static final String RESTART_ANNOTATION = GROUP + "/restart";

    /** On a Secret or a trust bundle: when it last changed in a way that cannot wait for the kubelet, and maybe when to tell the pods again. */
    public static final String REFRESH_ANNOTATION = GROUP + "/refresh";

    /** Starts each annotation that halflife puts on a pod. The chart's admission policy allows no other. */
    public static final String POD_REFRESH_PREFIX = "refresh." + GROUP + "/";

    /** On a trust ConfigMap or ClusterTrustBundle: the CARoot that owns it. */
    public static final String CA_ROOT_ANNOTATION = GROUP + "/ca-root";

    /** On a trust ConfigMap or ClusterTrustBundle: where halflife wrote it. A copy names another place than its own. */
    public static final String PUBLISHED_AS_ANNOTATION = GROUP + "/published-as";

    /** On a route: the Issuer of its Certificates. */
    public static final String ISSUER_ANNOTATION = GROUP + "/issuer";

    public static final String CLUSTER_ISSUER_ANNOTATION = GROUP + "/cluster-issuer";

    /** On a route's Certificate: the keys of the labels that came from the route, and so go when they go there. */
    public static final String COPIED_LABELS_ANNOTATION = GROUP + "/copied-labels";

    /** On a Certificate: each new value renews once. */
    public static final String RENEW_ANNOTATION = GROUP + "/renew";

    /** On a Certificate: the serial of its present certificate, to have that revoked and replaced. */
    public static final String REVOKE_ANNOTATION = GROUP + "/revoke";

    /** On a Certificate whose deletionPolicy is Revoke, and on no other. */
    public static final String REVOKE_FINALIZER = GROUP + "/revoke";

    private Names() {}
}
