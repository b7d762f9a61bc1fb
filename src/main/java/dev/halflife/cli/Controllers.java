package dev.halflife.cli;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.ApiResource;
import dev.halflife.api.CARoot;
import dev.halflife.api.CARootStatus;
import dev.halflife.api.CertificateStatus;
import dev.halflife.api.ClusterIssuer;
import dev.halflife.api.Conditioned;
import dev.halflife.api.Issuer;
import dev.halflife.api.IssuerStatus;
import dev.halflife.api.Names;
import dev.halflife.authority.CARootReconciler;
import dev.halflife.authority.TrustTargets;
import dev.halflife.certificate.CertificateReconciler;
import dev.halflife.certificate.Secrets;
import dev.halflife.issuer.IssuerReconciler;
import dev.halflife.kube.Backoff;
import dev.halflife.kube.CaRoots;
import dev.halflife.kube.Events;
import dev.halflife.kube.Issuers;
import dev.halflife.kube.LeanStore;
import dev.halflife.kube.References;
import dev.halflife.kube.Statuses;
import dev.halflife.kube.Wakeups;
import dev.halflife.kube.Watch;
import dev.halflife.kube.Workers;
import dev.halflife.vault.VaultSessions;
import dev.halflife.vault.VaultSigners;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.api.config.Cloner;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.processing.retry.GenericRetry;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** Wires the reconcilers to their caches and to the SDK. */
final class Controllers implements AutoCloseable {
    /** Long enough for a signing under way to reach its Secret. */
    private static final Duration TIME_TO_FINISH = Duration.ofSeconds(10);

    private final Operator operator;
    private final List<Watch<?>> watches;
    private volatile boolean started;

    Controllers(KubernetesClient client, Settings settings, Clock clock, Consumer<String> onFatal) {
        operator = operator(client, onFatal);
        var secrets = new Watch<>(List.of(client.secrets().inAnyNamespace().withLabel(Names.MANAGED_LABEL, "true")));
        var issuers = new Issuers(
                new Watch<>(List.of(client.resources(Issuer.class).inAnyNamespace())),
                new Watch<>(List.of(client.resources(ClusterIssuer.class))));
        var rootWatch = new Watch<>(List.of(client.resources(CARoot.class)));
        var namespaces = new Watch<>(List.of(client.namespaces()));
        var configMaps =
                new Watch<>(List.of(client.configMaps().inAnyNamespace().withLabel(Names.MANAGED_LABEL, "true")));
        watches = List.of(issuers.namespaced(), issuers.clusterScoped(), secrets, rootWatch, namespaces, configMaps);
        var roots = new CaRoots(rootWatch);

        var events = new Events(client, clock);
        var references = new References(client, settings.systemNamespace());
        var sessions = new VaultSessions(references, clock);
        var issuerWakeups = new Wakeups<Issuer>(clock);
        var clusterIssuerWakeups = new Wakeups<ClusterIssuer>(clock);
        Consumer<AnyIssuer> probeNow =
                issuer -> (issuer instanceof Issuer ? issuerWakeups : clusterIssuerWakeups).wake(issuer);
        var signers = new VaultSigners(sessions, probeNow);
        roots.onChange(name -> issuers.trusting(name).forEach(probeNow));

        var issuerStatuses = new Statuses<IssuerStatus>(client);
        var certificateStatuses = new Statuses<CertificateStatus>(client);
        register(
                new IssuerReconciler.ForIssuers(signers, issuerWakeups, issuerStatuses, events, clock), issuerStatuses);
        register(
                new IssuerReconciler.ForClusterIssuers(signers, clusterIssuerWakeups, issuerStatuses, events, clock),
                issuerStatuses);
        register(
                new CertificateReconciler(
                        issuers, roots, new Secrets(client, secrets), signers, certificateStatuses, events, clock),
                certificateStatuses);
        var rootStatuses = new Statuses<CARootStatus>(client);
        var targets = new TrustTargets(client, namespaces, configMaps, roots);
        register(
                new CARootReconciler(
                        client, roots, issuers, targets, sessions, references, rootStatuses, events, clock),
                rootStatuses);
    }

    /** The shared caches fill first, so that no reconcile takes an object that is not there yet for one that is gone. */
    void start() {
        watches.forEach(Watch::start);
        operator.start();
        started = true;
    }

    boolean isReady() {
        return started && isLive();
    }

    boolean isLive() {
        return !started
                || (watches.stream().allMatch(Watch::isRunning)
                        && operator.getRuntimeInfo().allEventSourcesAreHealthy());
    }

    @Override
    public void close() {
        if (started) {
            operator.stop();
        }
        watches.forEach(Watch::close);
    }

    private static Operator operator(KubernetesClient client, Consumer<String> onFatal) {
        var workers = new Workers();
        return new Operator(options -> options.withKubernetesClient(client)
                .withCloseClientOnStop(false)
                .withExecutorService(workers)
                .withReconciliationTerminationTimeout(TIME_TO_FINISH)
                .checkingCRDAndValidateLocalModel(false)
                .withInformerStoppedHandler((informer, failure) -> {
                    if (failure != null) {
                        onFatal.accept(
                                "The watch on " + informer.getApiTypeClass().getSimpleName() + " has stopped.");
                    }
                })
                // Reconcilers never change what they are handed, so the copy for each run is saved.
                .withResourceCloner(new Cloner() {
                    @Override
                    public <R extends HasMetadata> R clone(R object) {
                        return object;
                    }
                }));
    }

    private <S extends Conditioned, R extends ApiResource<?, S>> void register(
            Reconciler<R> reconciler, Statuses<S> statuses) {
        operator.register(
                reconciler,
                options -> options.withGenerationAware(false)
                        .withOnUpdateFilter(statuses::isNews)
                        .withItemStore(new LeanStore<>())
                        .withInformerListLimit(Watch.PAGE)
                        // For what a reconciler fails to catch. By default the SDK gives up after five tries.
                        .withRetry(new GenericRetry()
                                .withoutMaxAttempts()
                                .setInitialInterval(1000)
                                .setMaxInterval(Backoff.LONGEST.toMillis())));
    }
}
