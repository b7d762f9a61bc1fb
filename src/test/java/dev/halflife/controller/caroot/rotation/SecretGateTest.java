package dev.halflife.controller.caroot.rotation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.ManualClock;
import dev.halflife.api.ApiJson;
import dev.halflife.api.Certificate;
import dev.halflife.api.Manifests;
import dev.halflife.api.Names;
import dev.halflife.kube.client.SecretData;
import dev.halflife.kube.pod.PodClient;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.server.mock.EnableKubernetesMockClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Uses a mock API server and hand-filled caches, because a real cache cannot be made to lag. */
@EnableKubernetesMockClient(crud = true, https = false)
class SecretGateTest {
    private static final int LISTS = 2;

    KubernetesMockServer server;
    KubernetesClient client;

    private final ManualClock clock = new ManualClock();
    private final Map<String, Certificate> cachedCertificates = new HashMap<>();
    private final Map<String, Secret> cachedSecrets = new HashMap<>();
    private KubernetesClient ours;
    private SecretGate gate;
    private int requests;

    @BeforeEach
    void connect() {
        ours = new KubernetesClientBuilder()
                .withConfig(client.getConfiguration())
                .withKubernetesSerialization(ApiJson.serialization())
                .build();
        gate = new SecretGate(
                ours,
                new CertificateCaches(cachedCertificates.values()::stream, cachedSecrets.values()::stream),
                Set.of(),
                certificate -> Optional.of(new DependentCertificate(
                        certificate.name(),
                        "shop",
                        certificate.name(),
                        certificate.name(),
                        Optional.empty(),
                        List.of(),
                        List.of(),
                        Optional.empty(),
                        Optional.empty(),
                        false,
                        "")),
                new PhaseProgress(Optional.empty(), new PodClient(ours), clock),
                clock);
    }

    @AfterEach
    void disconnect() {
        ours.close();
    }

    @Test
    void anOutdatedSecretInTheCacheKeepsItClosedWithoutARequest() {
        cache("done", "new");
        cache("behind", "old");

        assertThat(check()).isEqualTo(new GateResult(1, 2, List.of("behind"), true));
        assertThat(requests).isZero();
    }

    @Test
    void aCacheThatLagsCannotOpenIt() {
        cache("web", "new");
        store("web", "new");
        assertThat(check()).isEqualTo(new GateResult(1, 1, List.of(), false));
        assertThat(requests).isEqualTo(LISTS);

        store("web", "old");

        assertThat(check().blockers()).containsExactly("web");
    }

    @Test
    void anotherShardsSecretIsReadAloneUntilANewListCanOpenIt() {
        IntStream.range(0, 5).forEach(i -> store("done" + i, "new"));
        store("first", "old");
        store("second", "old");
        check();
        store("first", "new");
        clock.advance(Duration.ofDays(1));

        assertThat(check()).isEqualTo(new GateResult(6, 7, List.of("second"), true));
        assertThat(requests)
                .as("a Certificate and a Secret for each of the two")
                .isEqualTo(4);

        store("second", "new");
        store("late", "old");
        assertThat(check()).isEqualTo(new GateResult(7, 8, List.of("late"), true));

        ours.resource(certificate("late")).delete();
        assertThat(check()).isEqualTo(new GateResult(7, 7, List.of(), false));
    }

    @Test
    void manyOutdatedSecretsElsewhereCostOnlyASampleBetweenLists() {
        IntStream.range(0, SecretGate.SAMPLE_SIZE + 3).forEach(i -> store("web" + i, "old"));
        GateResult listed = check();

        assertThat(check()).isEqualTo(listed);
        assertThat(requests).isEqualTo(2 * SecretGate.SAMPLE_SIZE);

        clock.advance(SecretGate.PARTIAL_SAMPLE_LIFE);
        check();
        assertThat(requests).isEqualTo(LISTS);
    }

    @Test
    void aBlockerThatRestartsNoWaitDoesNotHideASecretThatDoes() {
        store("elsewhere", "old");

        assertThat(checkWith(GateResult.blockedBy("a ConfigMap is missing").notInUse())
                        .inUse())
                .isTrue();
    }

    @Test
    void stepsAfterAnOpenGateReuseItsListButTheNextCheckDoesNot() {
        store("web", "new");
        check();
        store("later", "old");

        assertThat(gate.listedCertificates()).hasSize(1);
        assertThat(check().blockers()).containsExactly("later");
    }

    private GateResult check() {
        return checkWith(GateResult.OPEN);
    }

    private GateResult checkWith(GateResult others) {
        int before = server.getRequestCount();
        GateResult result = gate.check(
                (dependent, secret) ->
                        GateResult.of(SecretData.text(secret, "ca.crt").equals(Optional.of("new")), dependent::name),
                found -> others.and(found.secrets()));
        requests = server.getRequestCount() - before;
        return result;
    }

    private void cache(String name, String root) {
        cachedCertificates.put(name, certificate(name));
        cachedSecrets.put(name, secret(name, root));
    }

    private void store(String name, String root) {
        if (ours.resource(certificate(name)).get() == null) {
            ours.resource(certificate(name)).create();
        }
        ours.resource(secret(name, root)).createOr(existing -> existing.update());
    }

    private static Certificate certificate(String name) {
        return Manifests.resource(
                Certificate.class, name, "spec: {secretName: %s, issuerRef: {name: vault}}".formatted(name));
    }

    private static Secret secret(String name, String root) {
        return new SecretBuilder()
                .withNewMetadata()
                .withNamespace("shop")
                .withName(name)
                .addToLabels(Names.MANAGED_LABEL, "true")
                .addToAnnotations(Names.OWNER_ANNOTATION, name)
                .endMetadata()
                .addToData("ca.crt", SecretData.encode(root))
                .build();
    }
}
