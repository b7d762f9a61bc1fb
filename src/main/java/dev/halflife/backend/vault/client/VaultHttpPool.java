package dev.halflife.backend.vault.client;

import dev.halflife.net.BlockingHttpClient;
import dev.halflife.net.TlsConfig;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/**
 * Shares one HTTP client, and its connection pool, among all callers with equal TLS settings. Clients are held weakly,
 * so that the connections of one that is no longer used close when it is garbage collected.
 */
public final class VaultHttpPool {
    private static final int CALLS_AT_ONCE = 20;
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

    private final Map<TlsConfig, WeakReference<BlockingHttpClient>> clients = new HashMap<>();
    private final Map<String, WeakReference<Semaphore>> slots = new HashMap<>();

    private final VaultCallMetrics metrics;

    public VaultHttpPool(PrometheusRegistry registry) {
        metrics = new VaultCallMetrics(registry);
    }

    /**
     * Returns a client for {@code endpoint}. Each Kubernetes namespace has its own limit on concurrent calls per
     * server, so that its hanging calls cannot block another namespace.
     */
    public synchronized VaultHttp to(VaultEndpoint endpoint, String namespace) {
        return new VaultHttp(
                shared(clients, endpoint.tls(), () -> endpoint.tls().newClient(CONNECT_TIMEOUT)),
                shared(
                        slots,
                        namespace + " " + VaultHttp.origin(endpoint.server()),
                        () -> new Semaphore(CALLS_AT_ONCE, true)),
                endpoint.allowed(),
                metrics);
    }

    private static <K, V> V shared(Map<K, WeakReference<V>> pool, K key, Supplier<V> make) {
        pool.values().removeIf(reference -> reference.get() == null);
        V value = Optional.ofNullable(pool.get(key)).map(WeakReference::get).orElseGet(make);
        pool.put(key, new WeakReference<>(value));
        return value;
    }
}
