package dev.halflife.kube.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.halflife.api.ApiJson;
import dev.halflife.api.Issuer;
import dev.halflife.api.IssuerStatus;
import dev.halflife.api.Manifests;
import dev.halflife.kube.client.DirectApiClient;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.server.mock.EnableKubernetesMockClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Uses a mock API server, because a real one cannot be made to leave a cache stale or to fail a single write. */
@EnableKubernetesMockClient(https = false)
class StatusWriterTest {
    private static final String PATH = "/apis/halflife.dev/v1/namespaces/shop/issuers/vault/status";
    private static final IssuerStatus STATUS = new IssuerStatus(
            1, List.of(), null, List.of(), null, "https://vault.test", null, null, List.of(), List.of());

    private final Issuer stale = Manifests.resource(Issuer.class, "vault", "status: {observedGeneration: -1}");
    KubernetesMockServer server;
    KubernetesClient client;
    private KubernetesClient ours;
    private StatusWriter<IssuerStatus> statuses;

    @BeforeEach
    void connect() {
        ours = new KubernetesClientBuilder()
                .withConfig(client.getConfiguration())
                .withKubernetesSerialization(ApiJson.serialization())
                .build();
        statuses = new StatusWriter<>(
                new DirectApiClient(ours), IssuerStatus.class, new ObjectStates<>(ReconcileState::new));
    }

    @AfterEach
    void disconnect() {
        ours.close();
    }

    @Test
    void aCacheThatLagsCausesNoSecondWrite() {
        server.expect()
                .patch()
                .withPath(PATH)
                .andReturn(200, stored("2", STATUS))
                .always();

        statuses.write(stale, STATUS);
        statuses.write(stale, STATUS);

        assertThat(server.getRequestCount()).isOne();
        assertThat(statuses.needsReconcile(stored("2", STATUS), stale)).isFalse();
    }

    @Test
    void aFailedWriteIsMadeAgain() {
        server.expect().patch().withPath(PATH).andReturn(403, "").once();
        server.expect()
                .patch()
                .withPath(PATH)
                .andReturn(200, stored("2", STATUS))
                .once();

        assertThatThrownBy(() -> statuses.write(stale, STATUS)).isInstanceOf(KubernetesClientException.class);
        statuses.write(stale, STATUS);

        assertThat(server.getRequestCount()).isEqualTo(2);
    }

    @Test
    void aStatusThatSomebodyWipedIsNewsAndIsWrittenAgain() {
        server.expect()
                .patch()
                .withPath(PATH)
                .andReturn(200, stored("2", STATUS))
                .always();
        statuses.write(stale, STATUS);
        Issuer wiped = stored("3", stale.getStatus());

        assertThat(statuses.needsReconcile(wiped, stored("2", STATUS))).isTrue();
        statuses.write(wiped, STATUS);
        assertThat(server.getRequestCount()).isEqualTo(2);
    }

    private static Issuer stored(String version, IssuerStatus status) {
        Issuer issuer = Manifests.resource(Issuer.class, "vault", "status: {}");
        issuer.getMetadata().setResourceVersion(version);
        issuer.setStatus(status);
        return issuer;
    }
}
