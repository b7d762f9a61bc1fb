package dev.halflife.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.informers.cache.BasicItemStore;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import java.util.List;
import java.util.function.Consumer;

/** Caches objects without their managed fields, which are often the larger half. An update that omits them keeps them. */
public final class LeanStore<T extends HasMetadata> extends BasicItemStore<T> {
    private final Consumer<T> strip;

    public LeanStore() {
        this(object -> {});
    }

    /** The consumer takes more out of each object. */
    LeanStore(Consumer<T> strip) {
        super(Cache::metaNamespaceKeyFunc);
        this.strip = strip;
    }

    @Override
    public T put(String key, T object) {
        strip.accept(object);
        return super.put(key, trim(object));
    }

    static <T extends HasMetadata> T trim(T object) {
        object.getMetadata().setManagedFields(List.of());
        return object;
    }
}
