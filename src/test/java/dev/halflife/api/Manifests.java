package dev.halflife.api;

import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;

/** Resources as an informer would hand them over. */
public final class Manifests {
    private static final KubernetesSerialization YAML = ApiJson.serialization();

    private Manifests() {}

    public static <T> T parse(Class<T> type, String yaml) {
        return YAML.unmarshal("---\n" + yaml, type);
    }

    /** The body holds spec and, if wanted, status. */
    public static <T extends ApiResource<?, ?>> T resource(Class<T> kind, String name, String body) {
        String namespace = Namespaced.class.isAssignableFrom(kind) ? "namespace: shop, " : "";
        return parse(
                kind,
                "{metadata: {name: %s, %suid: uid-%s, generation: 1, resourceVersion: '1', creationTimestamp: '2029-01-01T00:00:00Z'}, %s}"
                        .formatted(name, namespace, name, body));
    }
}
