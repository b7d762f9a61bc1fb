package dev.halflife.controller.caroot.rotation;

import dev.halflife.api.Certificate;
import dev.halflife.api.Names;
import dev.halflife.kube.cache.CacheStubs;
import dev.halflife.kube.client.PagedList;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.KubernetesResourceList;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.MixedOperation;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks a rotation's condition on the Secret of every Certificate. Only a new list from the API server can open the
 * gate. To keep it closed, one outdated Secret is enough, so the cheaper places to find one are tried first: the caches,
 * and then a few Secrets that the last list found outdated, which covers other shards.
 */
final class SecretGate {
    /** How many of the outdated Secrets from a list are read again one by one. */
    static final int SAMPLE_SIZE = 20;

    /** How long a sample that left outdated Secrets out is used. The reported progress stands still for that long. */
    static final Duration PARTIAL_SAMPLE_LIFE = Duration.ofMinutes(1);

    private final KubernetesClient client;
    private final CertificateCaches caches;
    private final Set<String> namespaces;
    private final Function<Certificate, Optional<DependentCertificate>> asDependent;
    private final PhaseProgress progress;
    private final Clock clock;
    private @Nullable Map<List<String>, DependentCertificate> listed;

    /**
     * What one look at the Secrets found.
     *
     * @param counted the Certificates whose Secret the condition applied to
     * @param outdated the first {@link #SAMPLE_SIZE} Secrets that failed it
     */
    record Findings(
            GateResult secrets,
            Collection<DependentCertificate> certificates,
            List<DependentCertificate> counted,
            List<OwnedSecret> outdated) {}

    record OwnedSecret(String namespace, String certificate, String secret) {}

    /** Some Secrets that a list found outdated. {@code others} has the counts of all the other Secrets in that list. */
    record Sample(List<OwnedSecret> outdated, GateResult others, Instant listedAt) {
        boolean isUsable(Instant now) {
            return others.done() == others.total() || now.isBefore(listedAt.plus(PARTIAL_SAMPLE_LIFE));
        }
    }

    /**
     * @param namespaces where to look; empty for the whole cluster
     * @param asDependent returns empty for a Certificate that no rotation waits for
     */
    SecretGate(
            KubernetesClient client,
            CertificateCaches caches,
            Set<String> namespaces,
            Function<Certificate, Optional<DependentCertificate>> asDependent,
            PhaseProgress progress,
            Clock clock) {
        this.client = client;
        this.caches = caches;
        this.namespaces = namespaces;
        this.asDependent = asDependent;
        this.progress = progress;
        this.clock = clock;
    }

    /**
     * Returns the state of a gate. A cheap answer is accepted only if it is {@link GateResult#inUse}, because then an
     * outdated Secret that it has missed could change nothing: the gate is closed, and the waits start again.
     *
     * @param condition returns {@link GateResult#OPEN} for a Secret that it does not apply to
     * @param wholeGate adds the gate's other conditions to the findings
     */
    GateResult check(
            BiFunction<DependentCertificate, Secret, GateResult> condition, Function<Findings, GateResult> wholeGate) {
        listed = null;
        GateResult cached = wholeGate.apply(inCaches(condition));
        if (cached.inUse()) {
            return cached;
        }
        return Optional.ofNullable(progress.sample)
                .filter(sample -> sample.isUsable(clock.instant()))
                .map(sample ->
                        wholeGate.apply(readAgain(sample.outdated(), condition)).and(sample.others()))
                .filter(GateResult::inUse)
                .orElseGet(() -> wholeGate.apply(inNewList(condition)));
    }

    /** Returns the Certificates as the last {@link #check} listed them, or lists them if it did not. */
    Collection<DependentCertificate> listedCertificates() {
        return listedByKey().values();
    }

    /** Lists the Secrets of the {@link #listedCertificates}. */
    void forEachListedSecret(BiConsumer<DependentCertificate, Secret> action) {
        Map<List<String>, DependentCertificate> certificates = listedByKey();
        listSecrets(secret -> ownersOf(secret, certificates).forEach(owner -> action.accept(owner, secret)));
    }

    private Findings inCaches(BiFunction<DependentCertificate, Secret, GateResult> condition) {
        return examine(
                byKey(whole(caches.certificates().get())::forEach),
                whole(caches.secrets().get())::forEach,
                condition);
    }

    private <T extends HasMetadata> Stream<T> whole(Stream<T> cached) {
        return cached.filter(object -> !CacheStubs.isStub(object)
                && (namespaces.isEmpty()
                        || namespaces.contains(object.getMetadata().getNamespace())));
    }

    private Findings readAgain(
            List<OwnedSecret> sample, BiFunction<DependentCertificate, Secret, GateResult> condition) {
        Stream<Certificate> certificates = sample.stream()
                .map(owned -> client.resources(Certificate.class)
                        .inNamespace(owned.namespace())
                        .withName(owned.certificate())
                        .get())
                .filter(Objects::nonNull);
        Stream<Secret> secrets = sample.stream()
                .map(owned -> client.secrets()
                        .inNamespace(owned.namespace())
                        .withName(owned.secret())
                        .get())
                .filter(secret -> secret != null
                        && "true".equals(secret.getMetadata().getLabels().get(Names.MANAGED_LABEL)));
        return examine(byKey(certificates::forEach), secrets::forEach, condition);
    }

    private Findings inNewList(BiFunction<DependentCertificate, Secret, GateResult> condition) {
        Findings found = examine(listedByKey(), this::listSecrets, condition);
        var others = new GateResult(
                found.secrets().done(),
                found.secrets().total() - found.outdated().size(),
                List.of(),
                false);
        progress.sample = found.outdated().isEmpty() ? null : new Sample(found.outdated(), others, clock.instant());
        return found;
    }

    /** Takes the Secrets one at a time, because a whole list of them may not fit in memory. */
    private static Findings examine(
            Map<List<String>, DependentCertificate> certificates,
            Consumer<Consumer<Secret>> secrets,
            BiFunction<DependentCertificate, Secret, GateResult> condition) {
        List<GateResult> results = new ArrayList<>();
        List<DependentCertificate> counted = new ArrayList<>();
        List<OwnedSecret> outdated = new ArrayList<>();
        secrets.accept(secret -> ownersOf(secret, certificates).forEach(owner -> {
            GateResult result = condition.apply(owner, secret);
            if (result.total() > 0) {
                results.add(result);
                counted.add(owner);
            }
            if (!result.isOpen() && outdated.size() < SAMPLE_SIZE) {
                outdated.add(new OwnedSecret(
                        owner.namespace(), owner.name(), secret.getMetadata().getName()));
            }
        }));
        return new Findings(GateResult.sum(results.stream()), certificates.values(), counted, outdated);
    }

    private static Stream<DependentCertificate> ownersOf(
            Secret secret, Map<List<String>, DependentCertificate> certificates) {
        ObjectMeta metadata = secret.getMetadata();
        String owner = metadata.getAnnotations().getOrDefault(Names.OWNER_ANNOTATION, "");
        return Stream.of(metadata.getName(), DependentCertificate.ANY_SECRET)
                .map(name -> certificates.get(List.of(metadata.getNamespace(), name, owner)))
                .filter(Objects::nonNull);
    }

    private Map<List<String>, DependentCertificate> listedByKey() {
        if (listed == null) {
            listed = byKey(action -> list(client.resources(Certificate.class), Map.of(), action));
        }
        return listed;
    }

    private Map<List<String>, DependentCertificate> byKey(Consumer<Consumer<Certificate>> certificates) {
        Map<List<String>, DependentCertificate> byKey = new HashMap<>();
        certificates.accept(certificate -> asDependent
                .apply(certificate)
                .ifPresent(dependent -> byKey.put(
                        List.of(dependent.namespace(), dependent.secretName(), dependent.name()), dependent)));
        return byKey;
    }

    private void listSecrets(Consumer<Secret> action) {
        list(client.secrets(), Map.of(Names.MANAGED_LABEL, "true"), action);
    }

    private <T extends HasMetadata, L extends KubernetesResourceList<T>> void list(
            MixedOperation<T, L, Resource<T>> kind, Map<String, String> labels, Consumer<T> action) {
        if (namespaces.isEmpty()) {
            PagedList.forEach(kind.inAnyNamespace().withLabels(labels), action);
        }
        namespaces.forEach(
                namespace -> PagedList.forEach(kind.inNamespace(namespace).withLabels(labels), action));
    }
}
