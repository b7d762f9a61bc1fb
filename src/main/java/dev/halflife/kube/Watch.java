package dev.halflife.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.dsl.Informable;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A cache of one kind that several reconcilers can share, unlike the SDK's event sources. It shows our own writes at
 * once, and does not report them as changes.
 */
public final class Watch<T extends HasMetadata> implements AutoCloseable {
    public static final long PAGE = 500;
    private static final Executor IN_A_MINUTE = CompletableFuture.delayedExecutor(1, TimeUnit.MINUTES, Runnable::run);

    private final List<SharedIndexInformer<T>> informers;
    private final Map<String, T> ahead = new ConcurrentHashMap<>();

    /** For each write under way, the changes that have overtaken its reply. One of them is usually its echo. */
    private final Map<String, Queue<Change<T>>> writing = new ConcurrentHashMap<>();

    private final List<Consumer<T>> listeners = new CopyOnWriteArrayList<>();

    /** Both states of an object that has changed, or the one of an object that has come or gone. */
    private record Change<T>(List<T> states, BigInteger version, boolean deletion) {}

    Watch(List<? extends Informable<T>> sources, Consumer<T> strip) {
        this(sources, PAGE, strip);
    }

    private Watch(List<? extends Informable<T>> sources, long pageSize, Consumer<T> strip) {
        informers = sources.stream()
                .map(source -> source.withLimit(pageSize).runnableInformer(0))
                .toList();
        for (SharedIndexInformer<T> informer : informers) {
            informer.itemStore(new LeanStore<>(strip));
            informer.addEventHandler(new Handler());
        }
    }

    public static <T extends HasMetadata> Watch<T> of(Informable<T> source, long pageSize) {
        return new Watch<>(List.of(source), pageSize, object -> {});
    }

    /** Returns once the cache is full. */
    public void start() {
        informers.forEach(SharedIndexInformer::run);
    }

    /** The listener gets an object that has come or gone, and both states of one that has changed. */
    public void onChange(Consumer<T> listener) {
        listeners.add(listener);
    }

    public Optional<T> get(@Nullable String namespace, String name) {
        String key = Cache.namespaceKeyFunc(namespace, name);
        T own = ahead.get(key);
        Optional<T> cached = informers.stream()
                .map(informer -> informer.getStore().getByKey(key))
                .filter(Objects::nonNull)
                .findFirst();
        if (own == null) {
            return cached;
        }
        if (cached.isPresent() && !isNewer(own, cached.get())) {
            ahead.remove(key, own);
            return cached;
        }
        return Optional.of(own);
    }

    public Stream<T> all() {
        return informers.stream().flatMap(informer -> informer.getStore().list().stream());
    }

    public Stream<T> in(String namespace) {
        return informers.stream()
                .flatMap(informer -> informer.getIndexer().byIndex(Cache.NAMESPACE_INDEX, namespace).stream());
    }

    /** Runs a write of one object, and shows its result until the watch has caught up with it. */
    public T write(T wanted, UnaryOperator<T> write) {
        String key = Cache.metaNamespaceKeyFunc(wanted);
        Queue<Change<T>> overtaking = new ConcurrentLinkedQueue<>();
        writing.put(key, overtaking);
        try {
            T stored = write.apply(wanted);
            ahead.put(key, stored);
            // If it is deleted while the watch is down, no event will ever say so.
            BigInteger version = Versions.of(stored);
            IN_A_MINUTE.execute(() ->
                    ahead.computeIfPresent(key, (same, own) -> Versions.of(own).equals(version) ? null : own));
            return stored;
        } finally {
            writing.remove(key, overtaking);
            overtaking.forEach(change -> report(key, change));
        }
    }

    /** False for a kind that the operator may not see. */
    public boolean isOn() {
        return !informers.isEmpty();
    }

    public boolean isRunning() {
        return informers.stream().allMatch(SharedIndexInformer::isRunning);
    }

    @Override
    public void close() {
        informers.forEach(SharedIndexInformer::close);
    }

    private static boolean isNewer(HasMetadata a, HasMetadata b) {
        return Versions.of(a).compareTo(Versions.of(b)) > 0;
    }

    private void hear(T latest, List<T> states, boolean deletion) {
        String key = Cache.metaNamespaceKeyFunc(latest);
        var change = new Change<>(states, Versions.of(latest), deletion);
        boolean held = writing.computeIfPresent(key, (same, changes) -> {
                    changes.add(change);
                    return changes;
                })
                != null;
        if (!held) {
            report(key, change);
        }
    }

    private void report(String key, Change<T> change) {
        T own = ahead.get(key);
        int age = own == null ? -1 : change.version().compareTo(Versions.of(own));
        boolean echo = own != null && age >= 0 && ahead.remove(key, own) && age == 0 && !change.deletion();
        if (!echo) {
            change.states().forEach(state -> listeners.forEach(listener -> listener.accept(state)));
        }
    }

    private final class Handler implements ResourceEventHandler<T> {
        @Override
        public void onAdd(T added) {
            hear(added, List.of(added), false);
        }

        @Override
        public void onUpdate(T old, T updated) {
            hear(updated, List.of(old, updated), false);
        }

        @Override
        public void onDelete(T deleted, boolean finalStateUnknown) {
            if (finalStateUnknown) {
                ahead.remove(Cache.metaNamespaceKeyFunc(deleted));
            }
            hear(deleted, List.of(deleted), true);
        }
    }
}
