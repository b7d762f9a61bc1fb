package dev.halflife.controller;

import dev.halflife.issuance.IssuanceQueue;
import dev.halflife.kube.cache.IssuerCache;
import dev.halflife.kube.cache.MemoryBudget;
import dev.halflife.kube.cache.NamespaceCache;
import dev.halflife.kube.client.CredentialReader;
import dev.halflife.kube.client.DirectApiClient;
import dev.halflife.kube.injection.InjectionTargets;
import dev.halflife.kube.runtime.EventRecorder;
import dev.halflife.trust.CARootCache;
import dev.halflife.trust.SignedRequestLog;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.time.Clock;
import java.util.concurrent.Executor;

/** The Kubernetes client, caches and services that all reconcilers share. */
public record ControllerContext(
        KubernetesClient client,
        DirectApiClient direct,
        IssuerCache issuers,
        CARootCache caRoots,
        SignedRequestLog signedRequests,
        InjectionTargets injectionTargets,
        NamespaceCache namespaces,
        CredentialReader credentials,
        EventRecorder events,
        PrometheusRegistry metrics,
        Executor workers,
        IssuanceQueue signingQueue,
        MemoryBudget oversizedBudget,
        Clock clock) {}
