package dev.halflife.operator;

import dev.halflife.api.ApiResource;
import dev.halflife.api.CARoot;
import dev.halflife.api.ClusterIssuer;
import dev.halflife.api.HasConditions;
import dev.halflife.api.Issuer;
import dev.halflife.api.IssuerStatus;
import dev.halflife.api.Names;
import dev.halflife.api.TrustSpec;
import dev.halflife.backend.acme.AcmeBackend;
import dev.halflife.backend.local.LocalBackend;
import dev.halflife.backend.vault.kv.VaultKvBackend;
import dev.halflife.backend.vault.pki.VaultPkiBackend;
import dev.halflife.backend.vault.session.VaultSessions;
import dev.halflife.controller.CaRotation;
import dev.halflife.controller.ControllerContext;
import dev.halflife.controller.caroot.CARootMetrics;
import dev.halflife.controller.caroot.CARootReconciler;
import dev.halflife.controller.caroot.bundle.BundlePublisher;
import dev.halflife.controller.caroot.bundle.ClusterTrustBundleTarget;
import dev.halflife.controller.caroot.bundle.ConfigMapKind;
import dev.halflife.controller.caroot.bundle.NamespacedTarget;
import dev.halflife.controller.caroot.bundle.SecretKind;
import dev.halflife.controller.caroot.rotation.CaIssuerRotation;
import dev.halflife.controller.caroot.rotation.CertificateCaches;
import dev.halflife.controller.certificate.CertificateReconciler;
import dev.halflife.controller.certificate.secret.SecretStore;
import dev.halflife.controller.injection.InjectionReconciler;
import dev.halflife.controller.issuer.IssuerMetrics;
import dev.halflife.controller.issuer.IssuerReconciler;
import dev.halflife.controller.issuer.IssuerRequeues;
import dev.halflife.controller.issuer.IssuerState;
import dev.halflife.controller.issuer.OldCaWarning;
import dev.halflife.controller.issuer.ProbeResultSink;
import dev.halflife.controller.request.RequestController;
import dev.halflife.controller.route.RouteReconciler;
import dev.halflife.issuance.IssuanceQueue;
import dev.halflife.issuance.SignerRegistry;
import dev.halflife.kube.cache.CachePolicy;
import dev.halflife.kube.cache.IssuerCache;
import dev.halflife.kube.cache.MemoryBudget;
import dev.halflife.kube.cache.NamespaceCache;
import dev.halflife.kube.cache.NamespaceScope;
import dev.halflife.kube.cache.PasswordSecretCache;
import dev.halflife.kube.cache.ResourceCache;
import dev.halflife.kube.cache.Shard;
import dev.halflife.kube.client.CredentialReader;
import dev.halflife.kube.client.DirectApiClient;
import dev.halflife.kube.client.ForbiddenWatches;
import dev.halflife.kube.client.PagedList;
import dev.halflife.kube.injection.InjectionTargets;
import dev.halflife.kube.pod.PodClient;
import dev.halflife.kube.runtime.EventRecorder;
import dev.halflife.kube.runtime.ObjectStates;
import dev.halflife.kube.runtime.RetryCaps;
import dev.halflife.kube.runtime.StatusWriter;
import dev.halflife.kube.runtime.Timers;
import dev.halflife.kube.runtime.WorkerPool;
import dev.halflife.trust.CARootCache;
import dev.halflife.trust.SignedRequestLog;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.RegisteredController;
import io.javaoperatorsdk.operator.api.config.Cloner;
import io.javaoperatorsdk.operator.api.reconciler.Constants;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.processing.Controller;
import io.javaoperatorsdk.operator.processing.retry.GenericRetry;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Wires the reconcilers to their caches and to the operator SDK. */
final class OperatorWiring implements AutoCloseable {
    /** How long shutdown waits for running reconciles: enough for a certificate being signed to reach its Secret. */
    private static final Duration TIME_TO_FINISH = Duration.ofSeconds(10);

    private static final String MANAGED_SELECTOR = Names.MANAGED_LABEL + "=true";

    /**
     * Resources that renewals depend on, so a forbidden watch on one fails the liveness probe. Pods, Ingresses,
     * Gateways and Services are not listed because their RBAC roles are optional.
     */
    private static final Set<String> ESSENTIAL =
            Set.of("certificates", "issuers", "clusterissuers", "caroots", "secrets", "configmaps", "namespaces");

    private final Operator operator;
    private final WorkerPool workers = new WorkerPool();
    private final ForbiddenWatches forbiddenWatches;
    private final ServedNamespaces served;

    /** Controller registrations, deferred until {@link #start}, when it is known which namespaces can be served. */
    private final List<Runnable> registrations = new ArrayList<>();

    private final List<Controller<?>> namespacedControllers = new ArrayList<>();
    private final NamespaceScope scope;
    private final Shard shard;
    private final CertificateReconciler certificates;
    private final Optional<RouteReconciler> routes;
    private final Optional<RequestController> requests;
    private final Optional<InjectionReconciler> injection;
    private final List<ResourceCache<?>> resourceCaches = new ArrayList<>();
    private volatile boolean filled;
    private volatile boolean started;

    /**
     * {@code forSdk} is the operator SDK's client. Unlike {@code client}, it cuts large resources down to
     * stubs as it parses them, to save memory.
     */
    OperatorWiring(
            KubernetesClient client,
            KubernetesClient forSdk,
            DirectApiClient direct,
            ForbiddenWatches forbiddenWatches,
            OperatorConfig config,
            PrometheusRegistry metrics,
            Clock clock,
            Consumer<String> onFatal) {
        shard = config.shard();
        this.forbiddenWatches = forbiddenWatches;
        served = new ServedNamespaces(client, config.namespaces(), forbiddenWatches, metrics);
        operator = operator(forSdk, workers, onFatal);
        var caches = MemoryBudget.forCaches();
        var oversized = MemoryBudget.forOversized();
        scope = new NamespaceScope(client, config.namespaces());
        boolean wholeCluster = scope.isClusterWide() && !shard.isNamed();
        var shared = new ControllerContext(
                client,
                direct,
                new IssuerCache(
                        tracked(scope.watch(Issuer.class, "", CachePolicy.forIssuers(oversized))),
                        tracked(scope.watchClusterScoped(ClusterIssuer.class))),
                new CARootCache(tracked(scope.watchClusterScoped(CARoot.class))),
                new SignedRequestLog(client, config.systemNamespace(), clock),
                new InjectionTargets(scope, wholeCluster),
                new NamespaceCache(tracked(scope.watchClusterScoped(Namespace.class))),
                new CredentialReader(client, config.systemNamespace()),
                new EventRecorder(client, clock),
                metrics,
                workers,
                new IssuanceQueue(IssuanceQueue.SIGNING_LIMITS, Timers.SYSTEM, clock),
                oversized,
                clock);
        var sessions = new VaultSessions(
                shared.credentials(), config.allowedServers(), config.tokenFolder(), oversized, metrics, clock);

        var issuerRequeues = new IssuerRequeues(clock);
        var signers = new SignerRegistry(
                List.of(
                        new VaultPkiBackend(sessions, oversized, clock),
                        new VaultKvBackend(sessions, shared.credentials(), clock),
                        new LocalBackend(shared.credentials(), shared.issuers(), clock),
                        new AcmeBackend(
                                client,
                                shared.credentials(),
                                workers,
                                oversized,
                                config.allowedServers(),
                                config.dnsServers(),
                                clock)),
                issuerRequeues::probeNow,
                Timers.SYSTEM);
        requests = shard.isNamed()
                ? Optional.empty()
                : Optional.of(new RequestController(
                        scope, shared, signers, config.systemNamespace(), config.clusterDomain(), caches));
        var pods = new PodClient(client);
        ResourceCache<Secret> ourSecrets = tracked(scope.watch(
                Secret.class,
                MANAGED_SELECTOR + "," + shard.selector(),
                SecretStore.cachePolicy(caches)
                        .or(NamespacedTarget.cachePolicy(TrustSpec::secretName, shared.caRoots(), caches))));
        var secrets =
                new SecretStore(client, shared.direct(), ourSecrets, new PasswordSecretCache(scope, ourSecrets, clock));
        ourSecrets.onChangeOrOwnWrite(secret ->
                shared.issuers().signingWith(secret, config.systemNamespace()).forEach(issuerRequeues::probeNow));
        injection = wholeCluster ? Optional.of(new InjectionReconciler(shared, ourSecrets)) : Optional.empty();
        certificates = new CertificateReconciler(shared, secrets, signers, pods);
        var certificateCaches = new CertificateCaches(certificates::allCached, ourSecrets::all);
        registerIssuers(
                shared, signers, issuerRequeues, () -> new CaIssuerRotation(shared, certificateCaches, scope, pods));
        register(certificates, certificates.statuses(), true);
        routes = shard.isNamed()
                ? Optional.empty()
                : Optional.of(
                        new RouteReconciler(scope, shared, config.clusterDomain(), config.defaultIssuer(), caches));
        // Only a cluster-wide, unsharded process reconciles CARoots: before each step of a CA rotation, it must check
        // the certificates and trust bundles in every namespace.
        if (wholeCluster) {
            var configMaps = tracked(scope.watch(
                    ConfigMap.class,
                    MANAGED_SELECTOR,
                    NamespacedTarget.cachePolicy(TrustSpec::configMapName, shared.caRoots(), caches)));
            var bundles = new BundlePublisher(List.of(
                    new NamespacedTarget<>(shared, new ConfigMapKind(), configMaps),
                    new NamespacedTarget<>(shared, new SecretKind(certificates::anyNamesSecret), ourSecrets),
                    new ClusterTrustBundleTarget(shared)));
            var caRoots = new CARootReconciler(shared, certificateCaches, bundles, sessions, pods);
            register(caRoots, caRoots.statuses(), false);
            CARootMetrics.register(metrics, shared.caRoots());
        }
    }

    private void registerIssuers(
            ControllerContext shared,
            SignerRegistry signers,
            IssuerRequeues requeues,
            Supplier<CaRotation> caRotations) {
        Clock clock = shared.clock();
        ObjectStates<IssuerState> states = requeues.states();
        shared.caRoots().onChange(name -> shared.issuers().referringTo(name).forEach(requeues::probeNow));
        var statuses = new StatusWriter<>(shared.direct(), IssuerStatus.class, states);
        // A process for a named shard also runs the issuers' health checks, to keep its Vault tokens alive and read the
        // CRLs. It discards the results, or it would fight with the unsharded process over the issuer's status.
        ProbeResultSink results = shard.isNamed()
                ? ProbeResultSink.DISCARD
                : new ProbeResultSink.ToStatus(
                        statuses,
                        shared.events(),
                        requests.orElseThrow()::warningsFor,
                        caRotations,
                        new OldCaWarning(certificates::allOf, shared.caRoots()::allPublished),
                        clock);
        register(
                new IssuerReconciler.ForIssuers(
                        shared.issuers(), signers, requeues.namespaced(), states, results, clock),
                statuses,
                true);
        if (shared.issuers().clusterScoped().isEnabled()) {
            register(
                    new IssuerReconciler.ForClusterIssuers(
                            shared.issuers(), signers, requeues.clusterScoped(), states, results, clock),
                    statuses,
                    false);
        }
        if (!shard.isNamed()) {
            IssuerMetrics.register(shared.metrics(), shared.issuers());
        }
    }

    private <T extends HasMetadata> ResourceCache<T> tracked(ResourceCache<T> watch) {
        resourceCaches.add(watch);
        return watch;
    }

    /**
     * Fills the shared caches, without writing to the cluster. A standby does this too, because after a
     * failover, listing every object that tenants have given halflife's managed label could take longer than
     * a short-lived certificate has left.
     */
    void fillCaches() {
        serveAllowedNamespaces();
        resourceCaches.forEach(ResourceCache::start);
        filled = true;
    }

    /**
     * Starts the controllers. Call {@link #fillCaches} first, or a reconcile could mistake an object that is
     * not cached yet for a deleted one.
     */
    void start() {
        serveAllowedNamespaces();
        registrations.forEach(Runnable::run);
        operator.start();
        certificates.startWatchdog();
        routes.ifPresent(RouteReconciler::start);
        requests.ifPresent(RequestController::start);
        injection.ifPresent(InjectionReconciler::start);
        if (!scope.isClusterWide()) {
            served.follow(this::serve, workers);
        }
        started = true;
    }

    private void serveAllowedNamespaces() {
        if (!scope.isClusterWide()) {
            scope.serve(served.check());
        }
    }

    private void serve(Set<String> namespaces) {
        scope.serve(namespaces);
        // Avoid Controller.changeNamespaces(), which drops requeues for the other namespaces while it runs.
        namespacedControllers.forEach(
                controller -> controller.getEventSourceManager().changeNamespaces(namespaces));
    }

    private boolean seesAllChanges() {
        return forbiddenWatches.persistent().stream()
                .noneMatch(watch -> ESSENTIAL.contains(watch.resource())
                        && (watch.namespace().isEmpty() || served.current().contains(watch.namespace())));
    }

    boolean hasStarted() {
        return started;
    }

    boolean isLive() {
        if (filled && !resourceCaches.stream().allMatch(ResourceCache::isRunning)) {
            return false;
        }
        return !started
                || (seesAllChanges()
                        && certificates.isLive()
                        && routes.map(RouteReconciler::isLive).orElse(true)
                        && operator.getRuntimeInfo().allEventSourcesAreHealthy());
    }

    @Override
    public void close() {
        if (started) {
            operator.stop();
        }
        routes.ifPresent(RouteReconciler::close);
        requests.ifPresent(RequestController::close);
        injection.ifPresent(InjectionReconciler::close);
        resourceCaches.forEach(ResourceCache::close);
    }

    private static Operator operator(KubernetesClient client, WorkerPool workers, Consumer<String> onFatal) {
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
                // Reconcilers never modify the objects that they get, so skip the SDK's copy for each reconcile.
                .withResourceCloner(new Cloner() {
                    @Override
                    public <R extends HasMetadata> R clone(R object) {
                        return object;
                    }
                }));
    }

    private <S extends HasConditions, R extends ApiResource<?, S>> void register(
            Reconciler<R> reconciler, StatusWriter<S> statuses, boolean namespaced) {
        registrations.add(() -> {
            if (namespaced && !scope.isClusterWide()) {
                namespacedControllers.add((Controller<?>) registerIn(served.current(), reconciler, statuses));
            } else {
                registerIn(Set.of(Constants.WATCH_ALL_NAMESPACES), reconciler, statuses);
            }
        });
    }

    private <S extends HasConditions, R extends ApiResource<?, S>> RegisteredController<R> registerIn(
            Set<String> namespaces, Reconciler<R> reconciler, StatusWriter<S> statuses) {
        return operator.register(reconciler, options -> {
            if (reconciler instanceof CertificateReconciler) {
                options.withLabelSelector(shard.selector());
            }
            options.withGenerationAware(false)
                    .settingNamespaces(namespaces)
                    .withOnUpdateFilter(statuses::needsReconcile)
                    .withInformerListLimit(PagedList.PAGE_SIZE)
                    // Retry forever on exceptions that escape a reconciler. The SDK's default is five attempts.
                    .withRetry(new GenericRetry()
                            .withoutMaxAttempts()
                            .setInitialInterval(1000)
                            .setMaxInterval(RetryCaps.DEFAULT.toMillis()));
        });
    }
}
