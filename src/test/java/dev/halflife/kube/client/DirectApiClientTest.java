package dev.halflife.kube.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.client.ConfigBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.OAuthTokenProvider;
import io.fabric8.kubernetes.client.server.mock.EnableKubernetesMockClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Uses a mock API server, because a real one cannot be made to fail a single call. */
@EnableKubernetesMockClient(https = false)
class DirectApiClientTest {
    private static final String PATH = "/api/v1/namespaces/shop/secrets/web";
    private static final Secret SECRET =
            new SecretBuilder().withNewMetadata().withName("web").endMetadata().build();

    KubernetesMockServer server;
    KubernetesClient client;

    @ParameterizedTest
    @ValueSource(ints = {429, 500, 503})
    void aBusyServerIsAskedOnceMore(int status) {
        server.expect().get().withPath(PATH).andReturn(status, "").once();
        server.expect().get().withPath(PATH).andReturn(200, SECRET).once();

        assertThat(direct(() -> "token").getSecret("shop", "web")).contains(SECRET);
    }

    @Test
    void aSecondFailureIsReportedWithoutTheBodyOfAProxy() {
        server.expect()
                .get()
                .withPath(PATH)
                .andReturn(502, "<html>private</html>")
                .always();

        assertThatThrownBy(() -> direct(() -> "token").getSecret("shop", "web"))
                .isInstanceOfSatisfying(
                        KubernetesClientException.class,
                        e -> assertThat(ApiErrors.describe(e)).isEqualTo("The API server says: HTTP 502"));
        assertThat(server.getRequestCount()).isEqualTo(2);
    }

    @Test
    void aRotatedTokenIsUsed() throws InterruptedException {
        var token = new AtomicReference<>("old");
        DirectApiClient direct = direct(token::get);
        direct.getSecret("shop", "web");
        assertThat(server.getLastRequest().getHeader("Authorization")).isEqualTo("Bearer old");

        token.set("new");
        direct.getSecret("shop", "web");

        assertThat(server.getLastRequest().getHeader("Authorization")).isEqualTo("Bearer new");
    }

    @Test
    void aNameCannotReachAnotherPath() throws InterruptedException {
        assertThat(direct(() -> "token").getSecret("shop", "../../other?x")).isEmpty();

        assertThat(server.getLastRequest().getPath()).isEqualTo("/api/v1/namespaces/shop/secrets/..%2F..%2Fother%3Fx");
    }

    @Test
    void aClientWithNoSettingsWorksAsForAnOidcProvider() {
        server.expect().get().withPath("/discovery").andReturn(200, "found").once();
        var http = new BlockingClientFactory(Optional.empty())
                .newBuilder()
                .sslContext(null, null)
                .build();

        var reply = http.sendAsync(
                http.newHttpRequestBuilder().uri(server.url("/discovery")).build(), String.class);

        assertThat(reply.join().body()).isEqualTo("found");
    }

    private DirectApiClient direct(OAuthTokenProvider tokens) {
        return new DirectApiClient(new KubernetesClientBuilder()
                .withConfig(new ConfigBuilder(client.getConfiguration())
                        .withOauthTokenProvider(tokens)
                        .build())
                .withHttpClientFactory(new BlockingClientFactory(Optional.empty()))
                .build());
    }
}
