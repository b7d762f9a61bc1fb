package dev.halflife.net;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.apache.hc.core5.concurrent.DefaultThreadFactory;
import org.apache.hc.core5.pool.ConnPoolControl;

/**
 * Closes the pooled connections that have been idle for too long. A pool does that only when it calls the same server
 * again, and a tenant's server can redirect every call to a new port. Apache's own evictor keeps a thread for each pool.
 */
final class IdleConnectionCloser {
    private static final int INTERVAL_SECONDS = 10;

    /** Held weakly, so that the pool of a client that is no longer used is garbage collected. */
    private static final Set<ConnPoolControl<?>> POOLS = Collections.newSetFromMap(new WeakHashMap<>());

    static {
        var unused = Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("http-idle-connections", true))
                .scheduleWithFixedDelay(
                        IdleConnectionCloser::closeExpired, INTERVAL_SECONDS, INTERVAL_SECONDS, TimeUnit.SECONDS);
    }

    private IdleConnectionCloser() {}

    static synchronized void add(ConnPoolControl<?> pool) {
        POOLS.add(pool);
    }

    static void closeExpired() {
        pools().forEach(ConnPoolControl::closeExpired);
    }

    private static synchronized List<ConnPoolControl<?>> pools() {
        return List.copyOf(POOLS);
    }
}
