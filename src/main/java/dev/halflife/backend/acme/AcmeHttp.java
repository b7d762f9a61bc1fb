package dev.halflife.backend.acme;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.halflife.api.Durations;
import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.issuance.RateLimitedException;
import dev.halflife.net.AllowedServers;
import dev.halflife.net.BoundedExchange;
import dev.halflife.net.BufferedResponse;
import dev.halflife.net.Deadline;
import dev.halflife.net.HttpClientAdapter;
import dev.halflife.net.TlsConfig;
import dev.halflife.pki.Cert;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Optional;

/**
 * The HTTP client that acme4j uses. Restricts every call to HTTPS and to allowed servers, enforces a size limit and a
 * deadline that covers the response body, and honours {@code Retry-After}.
 */
final class AcmeHttp extends HttpClientAdapter {
    private static final Duration DEADLINE = Duration.ofSeconds(30);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final int REPLY_LIMIT = 1 << 20;
    private static final Duration DEFAULT_PAUSE = Duration.ofMinutes(1);
    private static final Duration MAX_PAUSE = Duration.ofDays(8);
    private static final ObjectMapper JSON = new ObjectMapper();

    /**
     * The {@code Retry-After} time that this thread has received. It is recorded here because acme4j drops the header
     * on some responses, such as the response to finalizing an order.
     */
    private static final ThreadLocal<Instant> RETRY_AFTER = ThreadLocal.withInitial(() -> Instant.MIN);

    private final BoundedExchange exchange;
    private final AllowedServers allowed;
    private final Clock clock;
    private volatile Instant unavailableUntil = Instant.MIN;

    AcmeHttp(List<Cert> trusted, AllowedServers allowed, Clock clock) {
        this.exchange = new BoundedExchange(
                new TlsConfig(trusted, Optional.empty(), Optional.empty()).newClient(CONNECT_TIMEOUT),
                new AcmeErrorMapping());
        this.allowed = allowed;
        this.clock = clock;
    }

    /**
     * Returns and clears the furthest {@code Retry-After} time that this thread has received since the last call, or
     * {@code Instant.MIN} if there was none.
     */
    static Instant takeRetryAfter() {
        Instant asked = RETRY_AFTER.get();
        RETRY_AFTER.remove();
        return asked;
    }

    @Override
    @SuppressWarnings("unchecked") // acme4j asks for nothing but streams.
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> stream) {
        // Checks every request, because the ACME server chooses all URLs except that of the directory.
        if (!"https".equals(request.uri().getScheme())) {
            throw protocolError("points to an address that is not HTTPS");
        }
        allowed.require(request.uri());
        if (clock.instant().isBefore(unavailableUntil)) {
            throw throttled(unavailableUntil, "It is unavailable.");
        }
        HttpResponse<InputStream> response = exchange(request);
        // Rejects gzip, because the size limit covers only the compressed bytes and they could expand to any size.
        if (response.headers()
                .firstValue("Content-Encoding")
                .filter("gzip"::equalsIgnoreCase)
                .isPresent()) {
            throw protocolError("compressed its reply unasked");
        }
        Optional<Instant> retryAfter =
                response.headers().firstValue("Retry-After").flatMap(text -> retryAfter(text, clock.instant()));
        retryAfter.filter(RETRY_AFTER.get()::isBefore).ifPresent(RETRY_AFTER::set);
        if (response.statusCode() == 503 && retryAfter.isPresent()) {
            unavailableUntil = retryAfter.get();
            throw throttled(unavailableUntil, "It is unavailable.");
        }
        // A 429 may concern one DNS name only, so unlike a 503 it does not block the calls for other Certificates.
        if (response.statusCode() == 429) {
            throw throttled(retryAfter.orElse(clock.instant().plus(DEFAULT_PAUSE)), detail(response));
        }
        return (HttpResponse<T>) response;
    }

    static Optional<Instant> retryAfter(String header, Instant now) {
        try {
            Instant time = header.matches("[0-9]{1,12}")
                    ? now.plusSeconds(Long.parseLong(header))
                    : ZonedDateTime.parse(header, DateTimeFormatter.RFC_1123_DATE_TIME)
                            .toInstant();
            return Optional.of(now.plus(Durations.min(Duration.between(now, time), MAX_PAUSE)));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }

    private HttpResponse<InputStream> exchange(HttpRequest request) {
        BufferedResponse<byte[]> response = exchange.send(request, REPLY_LIMIT, Deadline.after(DEADLINE));
        return response.withBody(new ByteArrayInputStream(response.body()));
    }

    private static String detail(HttpResponse<InputStream> response) {
        try {
            return AcmeErrors.quote(
                    JSON.readTree(response.body()).path("detail").asText("HTTP 429"));
        } catch (IOException e) {
            return "HTTP 429.";
        }
    }

    private RateLimitedException throttled(Instant until, String why) {
        return new RateLimitedException(
                "The ACME server asks us to wait. " + why,
                Durations.max(Duration.between(clock.instant(), until), Duration.ofSeconds(1)));
    }

    private static ProblemException protocolError(String what) {
        return Reason.ACME_ERROR.exception("The ACME server " + what + ".");
    }

    private static final class AcmeErrorMapping implements BoundedExchange.ErrorMapping {
        @Override
        public ProblemException tooLarge(String why) {
            return Reason.ACME_ERROR.exception("The ACME server's reply " + why);
        }

        @Override
        public ProblemException untrusted(URI uri, String why) {
            return notReached(uri, "its TLS certificate is not trusted: " + why);
        }

        @Override
        public ProblemException unreachable(URI uri, String why) {
            return notReached(uri, why + ". Check the address and the network.");
        }

        private static ProblemException notReached(URI uri, String why) {
            return Reason.ACME_UNREACHABLE.exception(
                    "The ACME server %s cannot be reached: %s".formatted(uri.getAuthority(), why));
        }
    }
}
