package dev.halflife.kube.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.halflife.net.BlockingHttpClient;
import dev.halflife.net.Deadline;
import dev.halflife.net.HttpProxy;
import io.fabric8.kubernetes.client.RequestConfig;
import io.fabric8.kubernetes.client.RequestConfigBuilder;
import io.fabric8.kubernetes.client.http.AsyncBody;
import io.fabric8.kubernetes.client.http.HttpClient;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.HttpResponse;
import io.fabric8.kubernetes.client.http.StandardHttpClient;
import io.fabric8.kubernetes.client.http.StandardHttpClientBuilder;
import io.fabric8.kubernetes.client.http.StandardHttpRequest;
import io.fabric8.kubernetes.client.http.StandardWebSocketBuilder;
import io.fabric8.kubernetes.client.http.WebSocket;
import io.fabric8.kubernetes.client.http.WebSocketResponse;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Puts a {@link BlockingHttpClient} under fabric8, which still supplies the TLS settings, the token and impersonation.
 * Only {@link DirectApiClient} may use the result: it cannot watch, and fabric8's asynchronous calls would block.
 */
public record BlockingClientFactory(Optional<HttpProxy> proxy) implements HttpClient.Factory {
    /** Well above the largest object that an API server stores. */
    private static final int REPLY_LIMIT = 16 << 20;

    /** Also replaces a timeout of zero, since no call may hold a worker thread for ever. */
    private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(10);

    @Override
    public HttpClient.Builder newBuilder() {
        return new ClientBuilder(this);
    }

    private static final class ClientBuilder
            extends StandardHttpClientBuilder<Client, BlockingClientFactory, ClientBuilder> {
        ClientBuilder(BlockingClientFactory factory) {
            super(factory);
        }

        @Override
        protected ClientBuilder newInstance(BlockingClientFactory factory) {
            return new ClientBuilder(factory);
        }

        @Override
        public Client build() {
            // The builder for an OIDC provider comes with no settings.
            RequestConfig given = (RequestConfig) tags.get(RequestConfig.class);
            // fabric8 would make a retry on its one timer thread, where blocking could cost us the Lease.
            tag((given == null ? new RequestConfigBuilder() : new RequestConfigBuilder(given))
                    .withRequestRetryBackoffLimit(0)
                    .build());
            return new Client(
                    this,
                    new BlockingHttpClient(
                            sslContext,
                            Optional.empty(),
                            target -> clientFactory.proxy().filter(proxy -> given != null),
                            requireNonNullElse(connectTimeout, DEFAULT_TIMEOUT)));
        }
    }

    private static final class Client extends StandardHttpClient<Client, BlockingClientFactory, ClientBuilder> {
        private final BlockingHttpClient http;

        Client(ClientBuilder builder, BlockingHttpClient http) {
            super(builder, new AtomicBoolean());
            this.http = http;
        }

        @Override
        public CompletableFuture<HttpResponse<AsyncBody>> consumeBytesDirect(
                StandardHttpRequest request, AsyncBody.Consumer<List<ByteBuffer>> consumer) {
            Map<String, List<String>> headers = new HashMap<>(request.headers());
            int timeout = getTag(RequestConfig.class).getRequestTimeout();
            byte[] body = new byte[0];
            if (request.bodyString() != null) {
                headers.put("Content-Type", List.of(request.getContentType()));
                body = request.bodyString().getBytes(UTF_8);
            }
            try {
                BlockingHttpClient.Response response = http.send(
                        new BlockingHttpClient.Request(request.method(), request.uri(), headers, body),
                        REPLY_LIMIT,
                        Deadline.after(timeout > 0 ? Duration.ofMillis(timeout) : DEFAULT_TIMEOUT));
                return CompletableFuture.completedFuture(
                        new Reply(request, response, consumer, new CompletableFuture<>()));
            } catch (IOException e) {
                return CompletableFuture.failedFuture(e);
            }
        }

        @Override
        public CompletableFuture<WebSocketResponse> buildWebSocketDirect(
                StandardWebSocketBuilder socket, WebSocket.Listener listener) {
            throw new UnsupportedOperationException("The blocking client cannot watch");
        }

        @Override
        protected void doClose() {
            // The connections last as long as the process.
        }
    }

    /** A response that is already read, in the shape of one that is still arriving. */
    private record Reply(
            HttpRequest request,
            BlockingHttpClient.Response response,
            AsyncBody.Consumer<List<ByteBuffer>> consumer,
            CompletableFuture<@Nullable Void> done)
            implements HttpResponse<AsyncBody>, AsyncBody {
        @Override
        public int code() {
            return response.status();
        }

        @Override
        public Map<String, List<String>> headers() {
            return response.headers();
        }

        @Override
        public List<String> headers(String name) {
            return response.headers().getOrDefault(name.toLowerCase(Locale.ROOT), List.of());
        }

        @Override
        public AsyncBody body() {
            return this;
        }

        @Override
        public Optional<HttpResponse<?>> previousResponse() {
            return Optional.empty();
        }

        @Override
        public void consume() {
            try {
                // The consumer answers each part by asking for more, so it is given a body that has no more.
                consumer.consume(
                        List.of(ByteBuffer.wrap(response.body())),
                        new Reply(request, response, (part, body) -> {}, new CompletableFuture<>()));
                done.complete(null);
            } catch (Exception e) {
                done.completeExceptionally(e);
            }
        }

        @Override
        public void cancel() {
            done.cancel(false);
        }
    }
}
