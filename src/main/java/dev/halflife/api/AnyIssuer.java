package dev.halflife.api;

/** An Issuer or a ClusterIssuer. They differ only in whom they serve and where they find their Secrets. */
public abstract class AnyIssuer extends ApiResource<IssuerSpec, IssuerStatus> {}
