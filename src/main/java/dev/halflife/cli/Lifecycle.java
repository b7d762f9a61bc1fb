package dev.halflife.cli;

import dev.halflife.api.ApiJson;
import dev.halflife.kube.Failures;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.time.Clock;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The life of the process: it starts the controllers, answers probes, and ends on a signal or a fatal failure. */
final class Lifecycle {
    private static final Logger log = LoggerFactory.getLogger(Lifecycle.class);

    private final Settings settings;
    private final CompletableFuture<Integer> exitCode = new CompletableFuture<>();

    Lifecycle(Settings settings) {
        this.settings = settings;
    }

    int run() {
        try {
            KubernetesClient client = connect();
            var controllers = new Controllers(client, settings, Clock.systemUTC(), this::fail);
            Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(controllers), "shutdown"));
            try (var unused = new HealthServer(settings.listen(), controllers::isLive, controllers::isReady)) {
                log.info("halflife {} is starting against {}", Halflife.version(), client.getMasterUrl());
                controllers.start();
                log.info("Ready");
                return exitCode.join();
            }
        } catch (IOException e) {
            fail("Cannot listen on %s: %s. Choose another address with --listen."
                    .formatted(settings.listen(), e.getMessage()));
        } catch (RuntimeException e) {
            log.debug("Failed to start", e);
            fail("Cannot start. " + explain(e));
        }
        return exitCode.join();
    }

    private static KubernetesClient connect() {
        Config config = Config.autoConfigure(null);
        // Reconcilers pace their own retries, by how much time a certificate has left.
        config.setRequestRetryBackoffLimit(1);
        config.setUserAgent("halflife/" + Halflife.version());
        return new KubernetesClientBuilder()
                .withConfig(config)
                .withKubernetesSerialization(ApiJson.serialization())
                .build();
    }

    private static String explain(RuntimeException failure) {
        return Stream.<Throwable>iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(cause -> cause instanceof KubernetesClientException refused && refused.getCode() > 0)
                .map(KubernetesClientException.class::cast)
                .findFirst()
                .map(refused -> refused.getCode() == 404
                        ? "The CRDs are not installed. Run: kubectl apply --server-side -k deploy"
                        : Failures.describe(refused))
                .orElse("The API server cannot be reached. Check KUBECONFIG; --log-level=debug shows the cause.");
    }

    private void fail(String why) {
        if (!exitCode.isDone()) {
            log.error(why);
            exitCode.complete(1);
        }
    }

    /** Halts, because the JVM would otherwise report a clean stop on SIGTERM as a failure. */
    private void stop(Controllers controllers) {
        exitCode.complete(0);
        try {
            controllers.close();
            log.info("Stopped");
        } finally {
            Runtime.getRuntime().halt(exitCode.join());
        }
    }
}
