package dev.halflife.pod;

import dev.halflife.kube.DirectCalls;
import dev.halflife.kube.Pages;
import dev.halflife.kube.Watch;
import io.fabric8.kubernetes.api.model.KubernetesResourceList;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.NonNamespaceOperation;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/** Every call that halflife makes about pods. */
public final class Pods {
    /** Pods are large, and a page is in memory whole while it is parsed. */
    private static final long PAGE = 100;

    private static final int MOST_PATCHES_AT_ONCE = 8;

    private final KubernetesClient client;
    private final DirectCalls calls;
    private final Semaphore patches = new Semaphore(MOST_PATCHES_AT_ONCE, true);

    public Pods(KubernetesClient client) {
        this.client = client;
        this.calls = new DirectCalls(client);
        // Or each event of a watch would be parsed whole, and then converted.
        client.getKubernetesSerialization().registerKubernetesResource("v1", "Pod", PodSummary.class);
    }

    /** The pods that use one of these in any way, as the API server has them now. */
    public List<PodSummary> using(String namespace, Set<VolumeSource> sources) {
        List<PodSummary> found = new ArrayList<>();
        Pages.forEach(in(namespace), PAGE, pod -> {
            if (pod.sources().anyMatch(sources::contains)) {
                found.add(pod);
            }
        });
        return found;
    }

    /** Annotates each pod for the order. Returns the failures by the pod's name: none of them stops the others. */
    public Map<String, KubernetesClientException> annotate(
            String namespace, List<PodSummary> pods, RefreshOrder order) {
        Map<String, CompletableFuture<?>> sent = new TreeMap<>();
        for (PodSummary pod : pods) {
            patches.acquireUninterruptibly();
            sent.put(
                    pod.name(),
                    calls.annotatePod(
                                    namespace,
                                    pod.name(),
                                    order.podAnnotation(),
                                    order.at().toString())
                            .whenComplete((done, failure) -> patches.release()));
        }
        Map<String, KubernetesClientException> failures = new TreeMap<>();
        sent.forEach((name, patch) -> {
            try {
                DirectCalls.await(patch);
            } catch (KubernetesClientException e) {
                if (e.getCode() != 404) {
                    failures.put(name, e);
                }
            }
        });
        return failures;
    }

    /** Fails as a watch would without the role, but without an informer's noise in the log. */
    void probe(String namespace) {
        in(namespace).list(new ListOptionsBuilder().withLimit(1L).build());
    }

    Watch<PodSummary> watch(String namespace) {
        return Watch.of(in(namespace), PAGE);
    }

    private NonNamespaceOperation<PodSummary, KubernetesResourceList<PodSummary>, Resource<PodSummary>> in(
            String namespace) {
        return client.resources(PodSummary.class).inNamespace(namespace);
    }
}
