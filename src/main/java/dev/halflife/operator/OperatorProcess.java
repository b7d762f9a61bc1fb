package dev.halflife.operator;

import dev.halflife.api.ApiJson;
import dev.halflife.api.ApiResource;
import dev.halflife.kube.cache.CacheStubs;
import dev.halflife.kube.client.ApiErrors;
import dev.halflife.kube.client.BlockingClientFactory;
import dev.halflife.kube.client.DirectApiClient;
import dev.halflife.kube.client.ForbiddenWatches;
import dev.halflife.kube.client.Kubeconfig;
import dev.halflife.kube.client.WatchTimeoutClientFactory;
import dev.halflife.kube.runtime.LeaderElection;
import dev.halflife.net.ConnectionErrors;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the operator process: waits for leadership, runs the controllers, answers probes, and exits
 * on a signal or a fatal failure.
 */
public final class OperatorProcess {
    private static final Logger log = LoggerFactory.getLogger(OperatorProcess.class);

    private final OperatorConfig operatorConfig;
    private final CompletableFuture<Integer> exitCode = new CompletableFuture<>();
    private volatile Optional<LeaderElection> election = Optional.empty();
    private volatile Optional<OperatorWiring> wiring = Optional.empty();
    private volatile boolean ready;

    public OperatorProcess(OperatorConfig config) {
        this.operatorConfig = config;
    }

    public int run() {
        Runtime.getRuntime().addShutdownHook(new Thread(this::stop, "shutdown"));
        CryptoProvider.install();
        HeapGrowthCollector.startIfNeeded();
        var metrics = new PrometheusRegistry();
        GaugeWithCallback.builder()
                .name("halflife_leader")
                .help("1 in the process that works, and 0 in one that stands by.")
                .labelNames("shard")
                .callback(series -> series.call(
                        wiring.filter(OperatorWiring::hasStarted).isPresent() ? 1 : 0,
                        operatorConfig.shard().name().orElse("")))
                .register(metrics);
        try (var unused = new HealthServer(operatorConfig.listen(), metrics, this::isLive, () -> ready && isLive())) {
            var forbiddenWatches = new ForbiddenWatches(metrics, Clock.systemUTC());
            Kubeconfig config = kubeconfig();
            KubernetesClient client = connect(config, forbiddenWatches, ApiJson.serialization());
            KubernetesClient forSdk =
                    connect(config, forbiddenWatches, ApiJson.serialization(OperatorProcess::stubIfLarge));
            var direct = new DirectApiClient(config.clientBuilder()
                    .withHttpClientFactory(new BlockingClientFactory(config.proxy()))
                    .withKubernetesSerialization(client.getKubernetesSerialization())
                    .build());
            log.info("halflife {} is starting against {}", operatorConfig.version(), client.getMasterUrl());
            // Wire the controllers before leader election, so that a standby takes over sooner.
            var wired = new OperatorWiring(
                    client, forSdk, direct, forbiddenWatches, operatorConfig, metrics, Clock.systemUTC(), this::fail);
            wiring = Optional.of(wired);
            if (operatorConfig.leaderElect()) {
                awaitLeadership(client, wired);
            } else {
                wired.fillCaches();
            }
            wired.start();
            ready = true;
            log.info("Ready");
            return exitCode.join();
        } catch (IOException e) {
            fail("Cannot listen on %s: %s. Choose another address with --listen."
                    .formatted(operatorConfig.listen(), e.getMessage()));
        } catch (RuntimeException e) {
            log.debug("Failed to start", e);
            fail("Cannot start. " + explain(e));
        }
        return exitCode.join();
    }

    /** Blocks until this process is the leader. A standby reports ready, or a rollout would wait for it forever. */
    private void awaitLeadership(KubernetesClient client, OperatorWiring wiring) {
        var contender = new LeaderElection(
                client,
                operatorConfig.systemNamespace(),
                operatorConfig.shard().lease(),
                OperatorProcess::exitOnLostLease);
        election = Optional.of(contender);
        CompletableFuture<Void> elected = contender.start();
        wiring.fillCaches();
        ready = true;
        log.info(
                "Waiting for the Lease {}/{}",
                operatorConfig.systemNamespace(),
                operatorConfig.shard().lease());
        elected.join();
        log.info("Leading");
    }

    private boolean isLive() {
        return election.map(LeaderElection::isResponsive).orElse(true)
                && wiring.map(OperatorWiring::isLive).orElse(true);
    }

    /**
     * Replaces a large namespaced resource with a stub (a cut-down copy) as it is parsed, to bound the
     * operator SDK's caches. A custom item store cannot do this, because the SDK would share one store
     * among the informers of all namespaces.
     */
    private static void stubIfLarge(ApiResource<?, ?> resource) {
        if (resource instanceof Namespaced) {
            CacheStubs.toStubIfLarge(resource);
        }
    }

    private Kubeconfig kubeconfig() {
        var kubeconfig = new Kubeconfig(null, null);
        Config config = kubeconfig.config();
        // Keep the API client's retries minimal: reconcilers schedule their own retries, according to
        // how much time a certificate has left.
        config.setRequestRetryBackoffLimit(1);
        config.setWatchReconnectInterval(100);
        // Use HTTP/1.1: the JDK keeps an HTTP/2 connection that has gone dead, and
        // every later call would time out on it.
        config.setHttp2Disable(true);
        config.setUserAgent("halflife/" + operatorConfig.version());
        return kubeconfig;
    }

    private static KubernetesClient connect(
            Kubeconfig config, ForbiddenWatches forbiddenWatches, KubernetesSerialization json) {
        return config.clientBuilder()
                .withHttpClientFactory(new WatchTimeoutClientFactory(forbiddenWatches))
                .withKubernetesSerialization(json)
                .build();
    }

    private static String explain(RuntimeException failure) {
        return ConnectionErrors.causes(failure, KubernetesClientException.class)
                .filter(refused -> refused.getCode() > 0)
                .findFirst()
                .map(refused -> refused.getCode() == 404
                        ? "The CRDs are not installed. Run: kubectl apply --server-side -k deploy"
                        : ApiErrors.describe(refused))
                .or(() -> ConnectionErrors.findProblem(failure)
                        .map(known -> known.problem().message()))
                .orElse("The API server cannot be reached. Check KUBECONFIG; --log-level=debug shows the cause.");
    }

    private void fail(String why) {
        if (!exitCode.isDone()) {
            log.error(why);
            exitCode.complete(1);
        }
    }

    /** Halts without any cleanup, because another replica is about to become the leader or already is. */
    private static void exitOnLostLease() {
        log.error("Lost the Lease; exiting");
        Runtime.getRuntime().halt(1);
    }

    /** The shutdown hook. Ends with {@code halt}, or the JVM would exit with a failure code after a clean SIGTERM. */
    private void stop() {
        exitCode.complete(0);
        try {
            wiring.ifPresent(OperatorWiring::close);
            election.ifPresent(LeaderElection::close);
            log.info("Stopped");
        } finally {
            Runtime.getRuntime().halt(exitCode.join());
        }
    }
}
