package dev.halflife.kube;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.ClusterIssuer;
import dev.halflife.api.Issuer;
import dev.halflife.api.IssuerRef;
import java.util.Optional;
import java.util.function.Consumer;

/** Finds the Issuer or ClusterIssuer that a Certificate names. */
public record Issuers(Watch<Issuer> namespaced, Watch<ClusterIssuer> clusterScoped) {

    public Optional<AnyIssuer> find(String namespace, IssuerRef ref) {
        Optional<? extends AnyIssuer> found =
                ref.clusterScoped() ? clusterScoped.get(null, ref.name()) : namespaced.get(namespace, ref.name());
        return found.map(AnyIssuer.class::cast);
    }

    public void onChange(Consumer<AnyIssuer> listener) {
        namespaced.onChange(listener::accept);
        clusterScoped.onChange(listener::accept);
    }

    /** The same text as {@link AnyIssuer#describe} gives for the issuer that the reference means. */
    public static String describe(String namespace, IssuerRef ref) {
        return ref.clusterScoped() ? ref.describe() : "Issuer " + namespace + "/" + ref.name();
    }
}
