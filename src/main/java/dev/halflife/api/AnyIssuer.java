package dev.halflife.api;

import java.util.Optional;

/** An Issuer or a ClusterIssuer. They differ only in whom they serve and where they find their Secrets. */
public abstract class AnyIssuer extends ApiResource<IssuerSpec, IssuerStatus> {
    public Optional<String> caRootName() {
        return readableSpec().map(IssuerSpec::caRootRef).map(CARootRef::name);
    }
}
