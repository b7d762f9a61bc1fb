package dev.halflife.controller.certificate;

import static java.util.Objects.requireNonNull;

import dev.halflife.kube.runtime.Timers;
import dev.halflife.kube.runtime.WorkerPool;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Requeues many Certificates a few at a time, as after a change of the trust bundle. The workers take reconciles in
 * order of arrival, so a renewal would otherwise wait behind all of them. The next Certificate is requeued when the
 * reconcile of an earlier one ends, so the pace is what the API server bears. Namespaces take turns.
 */
final class RequeueBacklog {
    static final int MAX_RUNNING = WorkerPool.DEFAULT_THREADS / 2;

    /** When a place is taken back if the end of its reconcile was not reported, so that nothing can stall the backlog. */
    static final Duration RECLAIM_AFTER = Duration.ofSeconds(2);

    private static final Duration TICK = Duration.ofMillis(500);

    private final Consumer<ResourceID> requeue;
    private final Timers timers;
    private final Clock clock;

    /** The waiting Certificates by namespace. The first namespace has the next turn. */
    private final Map<Optional<String>, Set<ResourceID>> waiting = new LinkedHashMap<>();

    private final Map<ResourceID, Instant> runningSince = new HashMap<>();
    private boolean ticking;

    RequeueBacklog(Consumer<ResourceID> requeue, Timers timers, Clock clock) {
        this.requeue = requeue;
        this.timers = timers;
        this.clock = clock;
    }

    void add(ResourceID id) {
        advance(() -> waiting.computeIfAbsent(id.getNamespace(), namespace -> new LinkedHashSet<>())
                .add(id));
    }

    /** Drops a waiting Certificate that is deleted, or is about to be reconciled anyway. */
    synchronized void remove(ResourceID id) {
        waiting.computeIfPresent(id.getNamespace(), (namespace, ids) -> ids.remove(id) && ids.isEmpty() ? null : ids);
    }

    void finished(ResourceID id) {
        advance(() -> runningSince.remove(id));
    }

    /** Requeues outside the lock, since the operator SDK takes a lock of its own. */
    private void advance(Runnable change) {
        List<ResourceID> admitted = new ArrayList<>();
        synchronized (this) {
            change.run();
            while (runningSince.size() < MAX_RUNNING && !waiting.isEmpty()) {
                ResourceID id = takeNext();
                runningSince.put(id, clock.instant());
                admitted.add(id);
            }
            if (!waiting.isEmpty() && !ticking) {
                ticking = true;
                timers.after(TICK, this::tick);
            }
        }
        admitted.forEach(requeue);
    }

    private ResourceID takeNext() {
        Optional<String> namespace = waiting.keySet().iterator().next();
        Set<ResourceID> ids = requireNonNull(waiting.remove(namespace));
        ResourceID id = ids.iterator().next();
        ids.remove(id);
        if (!ids.isEmpty()) {
            waiting.put(namespace, ids);
        }
        return id;
    }

    private void tick() {
        advance(() -> {
            ticking = false;
            Instant now = clock.instant();
            runningSince.values().removeIf(since -> !now.isBefore(since.plus(RECLAIM_AFTER)));
        });
    }
}
