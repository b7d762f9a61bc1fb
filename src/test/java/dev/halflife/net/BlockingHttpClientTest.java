package dev.halflife.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.halflife.testbed.SocketServer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ServerSocketFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Uses a raw socket as the server, because no real one breaks the protocol on demand. */
class BlockingHttpClientTest {
    private static final String OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
    private static final Duration LONG = Duration.ofMinutes(1);

    private final List<String> heads = new CopyOnWriteArrayList<>();
    private final AtomicInteger connections = new AtomicInteger();
    private SocketServer server;

    @AfterEach
    void stop() {
        server.close();
    }

    @Test
    void callsShareAConnectionAndAskForNothingExtra() throws Exception {
        serve(client -> {
            send(client, OK);
            heads.add(SocketServer.readHead(client));
            send(client, "HTTP/1.1 302 Found\r\nLocation: /elsewhere\r\nContent-Length: 0\r\n\r\n");
        });
        BlockingHttpClient http = client(Optional.empty());

        assertThat(get(http, "http://" + server.address(), LONG).body())
                .asString(UTF_8)
                .isEqualTo("ok");
        assertThat(get(http, "http://" + server.address(), LONG).status()).isEqualTo(302);

        assertThat(connections).hasValue(1);
        assertThat(heads)
                .hasSize(2)
                .allSatisfy(head -> assertThat(head).doesNotContainIgnoringCase("upgrade", "accept-encoding"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"HTTP/1.1 200 OK\r\n\r\n", "HTTP/1.1 200 OK\r\nContent-Length: 999999999999\r\n\r\n"})
    void anEndlessBodyIsCutOff(String start) {
        serveForEver(start, "a".repeat(100));

        assertThatThrownBy(() -> get(client(Optional.empty()), "http://" + server.address(), LONG))
                .isInstanceOf(BlockingHttpClient.BodyTooLargeException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a", "a: b\r\n", "a: b\r\n c"})
    void endlessHeadersAreCutOff(String repeated) {
        serveForEver("HTTP/1.1 200 OK\r\n", repeated.repeat(100));

        assertThatThrownBy(() -> get(client(Optional.empty()), "http://" + server.address(), LONG))
                .hasMessageContaining("Maximum");
    }

    @Test
    void theDeadlineEndsACallThatNeverFallsSilent() {
        serveForEver("", "HTTP/1.1 102 Processing\r\n\r\n");

        assertThatThrownBy(() -> get(client(Optional.empty()), "http://" + server.address(), Duration.ofMillis(200)))
                .isInstanceOf(BlockingHttpClient.DeadlineExceededException.class);
    }

    @Test
    void theDeadlineEndsAHandshake() {
        server = new SocketServer(
                ServerSocketFactory.getDefault(),
                client -> client.getInputStream().transferTo(OutputStream.nullOutputStream()));

        assertThatThrownBy(() -> get(client(Optional.empty()), "https://" + server.address(), Duration.ofMillis(200)))
                .isInstanceOf(BlockingHttpClient.DeadlineExceededException.class);
    }

    @Test
    void aProxyThatRefusesCannotAnswerInTheServersName() {
        serve(client -> send(client, "HTTP/1.1 403 Forbidden\r\nContent-Length: 13\r\n\r\n{\"errors\":[]}"));
        HttpProxy proxy = HttpProxy.parse("proxy", "http://walter:open:sesame@" + server.address());

        assertThatThrownBy(() -> get(client(Optional.of(proxy)), "https://vault.example.test", LONG))
                .isInstanceOf(BlockingHttpClient.TunnelRefusedException.class);
        assertThat(heads)
                .singleElement()
                .asString()
                .startsWith("CONNECT vault.example.test:443 ")
                .contains(proxy.authorization().orElseThrow())
                .doesNotContain("the-token");
    }

    @Test
    void aHandshakeHasADeadlineOfItsOwn() throws NoSuchAlgorithmException {
        server = new SocketServer(
                ServerSocketFactory.getDefault(),
                client -> client.getInputStream().transferTo(OutputStream.nullOutputStream()));
        var http = new BlockingHttpClient(
                SSLContext.getDefault(), Optional.empty(), target -> Optional.empty(), Duration.ofMillis(200));

        assertThatThrownBy(() -> get(http, "https://" + server.address(), LONG))
                .isInstanceOf(SocketTimeoutException.class);
    }

    @Test
    void aReadIsRepeatedIfTheServerClosesTheConnectionButAWriteIsNot() throws Exception {
        serve(client -> {
            if (connections.get() == 2) {
                send(client, OK);
            }
        });
        var write =
                new BlockingHttpClient.Request("POST", URI.create("http://" + server.address()), Map.of(), new byte[0]);

        assertThat(get(client(Optional.empty()), "http://user@" + server.address(), LONG)
                        .status())
                .isEqualTo(200);
        assertThatThrownBy(() -> client(Optional.empty()).send(write, 1000, Deadline.after(LONG)))
                .isInstanceOf(IOException.class);

        assertThat(connections).hasValue(3);
    }

    private void serve(SocketServer.Handler afterFirstRequest) {
        server = new SocketServer(ServerSocketFactory.getDefault(), client -> {
            connections.incrementAndGet();
            heads.add(SocketServer.readHead(client));
            afterFirstRequest.serve(client);
        });
    }

    private void serveForEver(String start, String repeated) {
        serve(client -> {
            send(client, start);
            while (!client.isClosed()) {
                send(client, repeated);
            }
        });
    }

    private static void send(Socket client, String text) throws IOException {
        client.getOutputStream().write(text.getBytes(UTF_8));
    }

    private static BlockingHttpClient client(Optional<HttpProxy> proxy) throws NoSuchAlgorithmException {
        return new BlockingHttpClient(
                SSLContext.getDefault(), Optional.empty(), target -> proxy, LONG.multipliedBy(60));
    }

    private static BlockingHttpClient.Response get(BlockingHttpClient http, String url, Duration deadline)
            throws IOException {
        return http.send(
                new BlockingHttpClient.Request(
                        "GET", URI.create(url), Map.of("X-Vault-Token", List.of("the-token")), new byte[0]),
                1000,
                Deadline.after(deadline));
    }
}
