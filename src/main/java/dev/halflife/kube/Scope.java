package dev.halflife.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.Informable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The part of the cluster that this process serves.
 *
 * @param namespaces none means all
 */
public record Scope(KubernetesClient client, Set<String> namespaces) {
    private static final Logger log = LoggerFactory.getLogger(Scope.class);

    public boolean isClusterWide() {
        return namespaces.isEmpty();
    }

    public <T extends HasMetadata> Watch<T> watch(Class<T> kind, Map<String, String> labels) {
        List<Informable<T>> sources = new ArrayList<>();
        if (isClusterWide()) {
            sources.add(client.resources(kind).inAnyNamespace().withLabels(labels));
        }
        namespaces.forEach(namespace ->
                sources.add(client.resources(kind).inNamespace(namespace).withLabels(labels)));
        return new Watch<>(sources);
    }

    /** A process that serves some namespaces may have no right to a cluster-scoped kind. It then sees none of it. */
    public <T extends HasMetadata> Watch<T> watchClusterScoped(Class<T> kind) {
        return new Watch<>(isClusterWide() || mayList(kind) ? List.of(client.resources(kind)) : List.of());
    }

    private boolean mayList(Class<? extends HasMetadata> kind) {
        try {
            client.resources(kind).list(new ListOptionsBuilder().withLimit(1L).build());
            return true;
        } catch (KubernetesClientException e) {
            if (e.getCode() != 403) {
                throw e;
            }
            log.info("Running without {}, which this ServiceAccount may not list", HasMetadata.getPlural(kind));
            return false;
        }
    }
}
