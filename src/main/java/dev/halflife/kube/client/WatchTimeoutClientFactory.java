package dev.halflife.kube.client;

import static java.util.Objects.requireNonNullElse;

import dev.halflife.net.HttpClientAdapter;
import io.fabric8.kubernetes.client.jdkhttp.JdkHttpClientFactory;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Builds fabric8's HTTP client so that dead watches are detected quickly; fabric8 alone waits up to ten minutes on a
 * silently dropped connection. The server is asked to end each watch after a short time, with a bookmark to resume
 * from, so a watch that stays silent for longer is dead and is reopened.
 */
public final class WatchTimeoutClientFactory extends JdkHttpClientFactory {
    public static final Duration WATCH_TIMEOUT = Duration.ofSeconds(15);
    private static final Duration MAX_SILENCE = WATCH_TIMEOUT.plusSeconds(4);
    private static final Executor EVERY_SECOND = CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run);

    private final ForbiddenWatches forbiddenWatches;

    public WatchTimeoutClientFactory(ForbiddenWatches forbiddenWatches) {
        this.forbiddenWatches = forbiddenWatches;
    }

    /**
     * Returns a proxy of the JDK's builder whose {@code build} wraps the HTTP client in a {@code WatchTimeoutClient}.
     * fabric8 offers no other way to replace that client.
     */
    @Override
    protected HttpClient.Builder createNewHttpClientBuilder() {
        HttpClient.Builder builder = super.createNewHttpClientBuilder();
        return (HttpClient.Builder) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {HttpClient.Builder.class},
                (proxy, method, arguments) -> method.invoke(builder, arguments) instanceof HttpClient built
                        ? new WatchTimeoutClient(built, forbiddenWatches)
                        : proxy);
    }

    private static final class WatchTimeoutClient extends HttpClientAdapter {
        private final ForbiddenWatches forbiddenWatches;
        private final HttpClient client;
        private final ListPageSizeLimiter pages;

        WatchTimeoutClient(HttpClient client, ForbiddenWatches forbiddenWatches) {
            this.client = client;
            this.forbiddenWatches = forbiddenWatches;
            this.pages = new ListPageSizeLimiter(client);
        }

        @Override
        public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> body) {
            return pages.send(request, body);
        }

        @Override
        public Optional<Executor> executor() {
            return client.executor();
        }

        @Override
        public WebSocket.Builder newWebSocketBuilder() {
            return new WatchSocketBuilder(client.newWebSocketBuilder(), forbiddenWatches);
        }
    }

    private record WatchSocketBuilder(WebSocket.Builder builder, ForbiddenWatches refusals)
            implements WebSocket.Builder {
        @Override
        public WebSocket.Builder header(String name, String value) {
            builder.header(name, value);
            return this;
        }

        @Override
        public WebSocket.Builder connectTimeout(Duration timeout) {
            builder.connectTimeout(timeout);
            return this;
        }

        @Override
        public WebSocket.Builder subprotocols(String first, String... others) {
            builder.subprotocols(first, others);
            return this;
        }

        @Override
        public CompletableFuture<WebSocket> buildAsync(URI uri, WebSocket.Listener listener) {
            return builder.buildAsync(
                            URI.create(uri.toString()
                                    .replaceFirst(
                                            "timeoutSeconds=[0-9]+", "timeoutSeconds=" + WATCH_TIMEOUT.toSeconds())),
                            new SilenceDetector(listener))
                    .whenComplete((socket, failure) -> {
                        if (failure == null) {
                            refusals.accepted(uri);
                        } else if (requireNonNullElse(failure.getCause(), failure)
                                        instanceof WebSocketHandshakeException handshake
                                && handshake.getResponse().statusCode() == 403) {
                            refusals.refused(uri);
                        }
                    });
        }
    }

    private static final class SilenceDetector implements WebSocket.Listener {
        private final WebSocket.Listener listener;
        private final AtomicBoolean ended = new AtomicBoolean();
        private volatile long lastHeard = System.nanoTime();

        SilenceDetector(WebSocket.Listener listener) {
            this.listener = listener;
        }

        @Override
        public void onOpen(WebSocket socket) {
            listener.onOpen(socket);
            guard(socket);
        }

        private void guard(WebSocket socket) {
            if (System.nanoTime() - lastHeard > MAX_SILENCE.toNanos()) {
                socket.abort();
                onError(socket, new HttpTimeoutException("The watch went silent"));
            } else if (!ended.get()) {
                EVERY_SECOND.execute(() -> guard(socket));
            }
        }

        @Override
        public @Nullable CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
            lastHeard = System.nanoTime();
            return listener.onText(socket, text, last);
        }

        @Override
        public @Nullable CompletionStage<?> onBinary(WebSocket socket, ByteBuffer bytes, boolean last) {
            lastHeard = System.nanoTime();
            return listener.onBinary(socket, bytes, last);
        }

        @Override
        public @Nullable CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
            // Always report a normal closure. fabric8 sends the close code back, and logs a stack trace when the JDK
            // rejects the code of a broken connection.
            return ended.getAndSet(true) ? null : listener.onClose(socket, WebSocket.NORMAL_CLOSURE, reason);
        }

        @Override
        public void onError(WebSocket socket, Throwable failure) {
            if (!ended.getAndSet(true)) {
                listener.onError(socket, failure);
            }
        }
    }
}
