package dev.halflife.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.informers.cache.BasicItemStore;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import java.util.List;

/** Caches objects without their managed fields, which are often the larger half. An update that omits them keeps them. */
public final class LeanStore<T extends HasMetadata> extends BasicItemStore<T> {
    public LeanStore() {
        super(Cache::metaNamespaceKeyFunc);
    }

    @Override
    public T put(String key, T object) {
        return super.put(key, trim(object));
    }

    static <T extends HasMetadata> T trim(T object) {
        object.getMetadata().setManagedFields(List.of());
        return object;
    }
}
