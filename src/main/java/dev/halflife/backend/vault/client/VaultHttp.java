package dev.halflife.backend.vault.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.net.AllowedServers;
import dev.halflife.net.BlockingHttpClient;
import dev.halflife.net.BoundedExchange;
import dev.halflife.net.BufferedResponse;
import dev.halflife.net.ConnectionErrors;
import dev.halflife.net.Deadline;
import dev.halflife.net.HttpClientAdapter;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * The HTTP client for all calls to Vault, including those of vault-java-driver, which has no such safeguards.
 * Enforces a deadline that covers the body, a size limit and a concurrency limit, checks redirects, and throws for
 * any status other than 2xx.
 */
public final class VaultHttp extends HttpClientAdapter {
    public static final int REPLY_LIMIT = 1 << 20;

    /**
     * A lower size limit for vault-java-driver, whose parser has no limits of its own. The driver makes only login and
     * token calls, which have small responses.
     */
    private static final int DRIVER_REPLY_LIMIT = 128 << 10;

    static final Duration DEADLINE = Duration.ofSeconds(10);
    private static final int MAX_REDIRECTS = 3;

    private static final int MAX_STALE_READS = 4;
    private static final Duration AFTER_STALE_READ = Duration.ofMillis(100);
    private static final Duration MAX_LAG = Duration.ofSeconds(10);
    static final String INDEX_HEADER = "X-Vault-Index";

    private static final BoundedExchange.ErrorMapping ERRORS = new VaultErrorMapping();

    private final BoundedExchange exchange;
    private final Semaphore slots;
    private final AllowedServers allowed;
    private final VaultCallMetrics metrics;

    /**
     * The replication state that Vault returned in the {@code X-Vault-Index} header of our last write. It is sent with
     * later calls, so a standby node that has not reached that state returns an error instead of stale data.
     */
    private volatile Optional<Index> index = Optional.empty();

    private record Index(String state, long seenNanos) {
        /**
         * Returns whether to stop requiring that Vault has reached this replication state. No standby node lags for as
         * long as {@code MAX_LAG}, but a Vault cluster restored from a backup would never reach the state.
         */
        boolean isOverdue() {
            return System.nanoTime() - seenNanos > MAX_LAG.toNanos();
        }
    }

    /**
     * Limits concurrent calls with {@code slots}, which all callers from one Kubernetes namespace to one server share.
     */
    VaultHttp(BlockingHttpClient client, Semaphore slots, AllowedServers allowed, VaultCallMetrics metrics) {
        this.exchange = new BoundedExchange(client, ERRORS);
        this.slots = slots;
        this.allowed = allowed;
        this.metrics = metrics;
    }

    @Override
    @SuppressWarnings("unchecked") // vault-java-driver asks for nothing but strings.
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> string) {
        BufferedResponse<byte[]> response = send(request, DRIVER_REPLY_LIMIT, DEADLINE);
        return (HttpResponse<T>) response.withBody(new String(response.body(), UTF_8));
    }

    BufferedResponse<byte[]> send(HttpRequest request, int limit, Duration timeout) {
        return metrics.measure(request, () -> inSlot(request, limit, timeout));
    }

    private BufferedResponse<byte[]> inSlot(HttpRequest request, int limit, Duration timeout) {
        var deadline = Deadline.after(timeout);
        try {
            // Logins are exempt from the limit on concurrent calls, because they can be slow while Vault
            // calls the identity provider. Each session makes only one login at a time anyway.
            if (request.uri().getPath().endsWith("/login")) {
                return follow(request, limit, deadline);
            }
            if (!slots.tryAcquire(deadline.nanosLeft(), TimeUnit.NANOSECONDS)) {
                throw ERRORS.unreachable(request.uri(), deadline.timeoutMessage());
            }
            try {
                return follow(request, limit, deadline);
            } finally {
                slots.release();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw ERRORS.unreachable(request.uri(), "halflife is stopping");
        }
    }

    private BufferedResponse<byte[]> follow(HttpRequest first, int limit, Deadline deadline)
            throws InterruptedException {
        HttpRequest next = first;

        int redirects = 0;
        int staleReads = 0;
        while (true) {
            Optional<Index> awaitedIndex = index;
            HttpRequest request = awaitedIndex.isPresent()
                    ? copy(next)
                            .header(INDEX_HEADER, awaitedIndex.get().state())
                            .build()
                    : next;
            BufferedResponse<byte[]> response = exchange.send(request, limit, deadline);
            int status = response.statusCode();
            if (status / 100 == 2) {
                response.headers()
                        .firstValue(INDEX_HEADER)
                        .filter(state -> state.matches("[!-~]{1,512}"))
                        .ifPresent(state -> index = Optional.of(new Index(state, System.nanoTime())));
                return response;
            }
            if (status == 307 && redirects++ < MAX_REDIRECTS) {
                next = copy(next).uri(redirectTarget(response)).build();
                continue;
            }
            byte[] bytes = response.body();
            if (status == 400
                    && new String(bytes, UTF_8).startsWith("Client sent an HTTP request to an HTTPS server")) {
                throw ERRORS.unreachable(request.uri(), ConnectionErrors.REFUSES_PLAIN_HTTP);
            }
            ProblemException failure = VaultResponses.failure(request, status, response.headers(), bytes);
            if (!(failure instanceof VaultResponses.StaleReadException) || ++staleReads > MAX_STALE_READS) {
                throw failure;
            }
            index = index.filter(awaited -> !awaited.isOverdue());
            if (status == 429) {
                // Asks the lagging standby to forward the retry to the active node. Only OpenBao reports lag with 429,
                // and only it gets this header, which HashiCorp Vault refuses unless configured to accept it.
                next = copy(next)
                        .setHeader("X-Vault-Inconsistent", "forward-active-node")
                        .build();
            }
            Thread.sleep(AFTER_STALE_READ.toMillis() * (staleReads - 1));
        }
    }

    /**
     * Validates a standby's redirect to the active node. The token is sent there too, so the target must be an allowed
     * server and must not downgrade from HTTPS.
     */
    private URI redirectTarget(HttpResponse<?> response) {
        URI from = response.uri();
        try {
            URI to = from.resolve(
                    new URI(response.headers().firstValue("Location").orElse("")));
            if (to.getHost() != null
                    && ("https".equals(to.getScheme()) || from.getScheme().equals(to.getScheme()))) {
                allowed.require(to);
                return to;
            }
        } catch (URISyntaxException e) {
            // Falls through to the error below, like any other target that cannot be validated.
        }
        throw Reason.VAULT_UNTRUSTED.exception(
                "Vault at %s redirects to an address that is not HTTPS. Correct its api_addr.".formatted(origin(from)));
    }

    private static HttpRequest.Builder copy(HttpRequest request) {
        return HttpRequest.newBuilder(request, (name, value) -> true);
    }

    static String origin(URI uri) {
        return uri.getScheme() + "://" + uri.getHost() + (uri.getPort() < 0 ? "" : ":" + uri.getPort());
    }

    private static final class VaultErrorMapping implements BoundedExchange.ErrorMapping {
        @Override
        public ProblemException tooLarge(String why) {
            return new VaultResponses.ResponseTooLargeException(why);
        }

        @Override
        public ProblemException untrusted(URI uri, String why) {
            return Reason.VAULT_UNTRUSTED.exception(
                    "The TLS certificate of %s is not trusted: %s".formatted(origin(uri), why));
        }

        @Override
        public ProblemException unreachable(URI uri, String why) {
            return Reason.VAULT_UNREACHABLE.exception(
                    "Vault at %s cannot be reached: %s. Check the address, the network and the server."
                            .formatted(origin(uri), why));
        }
    }
}
