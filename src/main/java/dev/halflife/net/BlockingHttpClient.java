package dev.halflife.net;

import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.apache.hc.client5.http.DnsResolver;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;
import org.apache.hc.client5.http.auth.UsernamePasswordCredentials;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.config.RequestConfig;
import org.apache.hc.client5.http.impl.auth.BasicScheme;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.ManagedHttpClientConnectionFactory;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.HostnameVerificationPolicy;
import org.apache.hc.client5.http.ssl.TlsSocketStrategy;
import org.apache.hc.core5.concurrent.DefaultThreadFactory;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.NoHttpResponseException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.io.Closer;
import org.apache.hc.core5.net.URIAuthority;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;

/**
 * An HTTP/1.1 client that works on the caller's thread, over pooled connections. The JDK's client hands each call from
 * thread to thread, which costs several times the CPU. This one never repeats a write, follows a redirect or decompresses.
 */
public final class BlockingHttpClient {
    /** Callers limit their own concurrency, and must not wait for each other in the pool. */
    private static final int MAX_CONNECTIONS = Integer.MAX_VALUE;

    /** Checking that the server has not closed a pooled connection takes a millisecond, so a busy one is spared. */
    private static final TimeValue CHECK_AFTER_IDLE = TimeValue.ofMilliseconds(200);

    /** Firewalls and load balancers forget an idle connection without telling either end. */
    private static final TimeValue MAX_IDLE = TimeValue.ofSeconds(30);

    private static final int PART_BYTES = 4 << 10;

    private static final Http1Config HEADER_LIMITS = Http1Config.custom()
            .setMaxLineLength(16 << 10)
            .setMaxHeaderCount(100)
            .build();

    /** Apache's client would otherwise ask every plain HTTP server to switch to TLS, which some proxies refuse. */
    private static final RequestConfig DIRECT =
            RequestConfig.custom().setProtocolUpgradeEnabled(false).build();

    /** Apache's client would try every address of a name in turn, even after the deadline. */
    private static final DnsResolver FIRST_ADDRESS = new SystemDefaultDnsResolver() {
        @Override
        public InetAddress[] resolve(String host) throws UnknownHostException {
            return Arrays.copyOf(super.resolve(host), 1);
        }
    };

    private static final ScheduledThreadPoolExecutor DEADLINES =
            new ScheduledThreadPoolExecutor(1, new DefaultThreadFactory("http-deadlines", true));

    static {
        DEADLINES.setRemoveOnCancelPolicy(true);
    }

    private final CloseableHttpClient client;
    private final Function<URI, Optional<HttpProxy>> proxies;

    @SuppressWarnings("ArrayRecordComponent") // Requests are never compared, and a copy of each body would be wasted.
    public record Request(String method, URI uri, Map<String, List<String>> headers, byte[] body) {
        @Override
        public String toString() {
            return method + " " + uri;
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // As for Request.
    public record Response(int status, Map<String, List<String>> headers, byte[] body) {}

    public static final class BodyTooLargeException extends IOException {}

    public static final class DeadlineExceededException extends IOException {}

    public static final class TunnelRefusedException extends IOException {}

    /** Sends {@code serverName} as the SNI name if the URL's host is an IP address. */
    public BlockingHttpClient(
            SSLContext tls,
            Optional<SNIHostName> serverName,
            Function<URI, Optional<HttpProxy>> proxies,
            Duration connectTimeout) {
        this.proxies = proxies;
        var connections = PoolingHttpClientConnectionManagerBuilder.create()
                .setTlsSocketStrategy(tlsStrategy(tls, serverName, connectTimeout))
                .setDnsResolver(FIRST_ADDRESS)
                .setConnectionFactory(ManagedHttpClientConnectionFactory.builder()
                        .http1Config(HEADER_LIMITS)
                        .build())
                .setDefaultConnectionConfig(ConnectionConfig.custom()
                        .setConnectTimeout(Timeout.of(connectTimeout))
                        .setValidateAfterInactivity(CHECK_AFTER_IDLE)
                        .build())
                .setMaxConnPerRoute(MAX_CONNECTIONS)
                .setMaxConnTotal(MAX_CONNECTIONS)
                .build();
        IdleConnectionCloser.add(connections);
        client = HttpClients.custom()
                .setConnectionManager(connections)
                .setKeepAliveStrategy((response, context) -> MAX_IDLE)
                .setDefaultRequestConfig(DIRECT)
                .setUserAgent("halflife")
                .disableAutomaticRetries()
                .disableRedirectHandling()
                .disableContentCompression()
                .disableCookieManagement()
                .disableAuthCaching()
                .disableConnectionState()
                .build();
    }

    private static TlsSocketStrategy tlsStrategy(SSLContext tls, Optional<SNIHostName> serverName, Duration timeout) {
        // BUILTIN leaves the check of the host name to the trust manager, as the JDK's client does.
        return new DefaultClientTlsStrategy(tls, HostnameVerificationPolicy.BUILTIN, null) {
            /** A call that is cancelled during its DNS lookup still connects, so the handshake has a deadline of its own. */
            @Override
            public SSLSocket upgrade(Socket socket, String host, int port, Object attachment, HttpContext context)
                    throws IOException {
                ScheduledFuture<?> timer =
                        DEADLINES.schedule(() -> Closer.closeQuietly(socket), timeout.toNanos(), TimeUnit.NANOSECONDS);
                try {
                    return super.upgrade(socket, host, port, attachment, context);
                } catch (IOException e) {
                    throw timer.getDelay(TimeUnit.NANOSECONDS) <= 0
                            ? new SocketTimeoutException("The TLS handshake timed out")
                            : e;
                } finally {
                    timer.cancel(false);
                }
            }

            @Override
            protected void initializeSocket(SSLSocket socket) {
                SSLParameters parameters = socket.getSSLParameters();
                if (serverName.isPresent()
                        && requireNonNullElse(parameters.getServerNames(), List.of())
                                .isEmpty()) {
                    parameters.setServerNames(List.of(serverName.get()));
                    socket.setSSLParameters(parameters);
                }
            }
        };
    }

    /** Sends {@code request} and reads a body of up to {@code limit} bytes. The deadline covers the body too. */
    public Response send(Request request, int limit, Deadline deadline) throws IOException {
        try {
            return sendOnce(request, limit, deadline);
        } catch (NoHttpResponseException e) {
            // The server may have closed a pooled connection just now. Only a read is safe to repeat.
            if (!request.method().equals("GET")) {
                throw e;
            }
            return sendOnce(request, limit, deadline);
        }
    }

    private Response sendOnce(Request request, int limit, Deadline deadline) throws IOException {
        var call = new HttpUriRequestBase(request.method(), request.uri());
        // Apache's client refuses a URL with a user name, which other clients ignore.
        call.setAuthority(new URIAuthority(
                call.getAuthority().getHostName(), call.getAuthority().getPort()));
        request.headers().forEach((name, values) -> values.forEach(value -> call.addHeader(name, value)));
        if (request.body().length > 0) {
            call.setEntity(new ByteArrayEntity(request.body(), null));
        }
        HttpClientContext context = contextFor(request.uri());
        Future<?> timer = DEADLINES.schedule(call::cancel, deadline.nanosLeft(), TimeUnit.NANOSECONDS);
        try {
            ClassicHttpResponse response = client.executeOpen(null, call, context);
            if ("https".equals(request.uri().getScheme()) && context.getSSLSession() == null) {
                // Apache's client passes on the proxy's answer to CONNECT as if it were the server's.
                throw new TunnelRefusedException();
            }
            return new Response(response.getCode(), headers(response), body(response, limit));
        } catch (IOException | IllegalStateException | IllegalArgumentException e) {
            // Closing the response would read the rest of the body, however long. Cancelling drops the connection.
            throw !call.cancel()
                    ? new DeadlineExceededException()
                    : e instanceof IOException failure ? failure : new IOException(e);
        } finally {
            timer.cancel(false);
        }
    }

    @SuppressWarnings("deprecation") // The alternative, a route planner, cannot also supply the proxy's password.
    private HttpClientContext contextFor(URI target) {
        HttpClientContext context = HttpClientContext.create();
        proxies.apply(target).ifPresent(proxy -> {
            var host = new HttpHost(proxy.host(), proxy.port());
            context.setRequestConfig(RequestConfig.copy(DIRECT).setProxy(host).build());
            proxy.userAndPassword().ifPresent(secret -> {
                String[] parts = secret.value().split(":", 2);
                var basic = new BasicScheme();
                basic.initPreemptive(
                        new UsernamePasswordCredentials(parts[0], (parts.length > 1 ? parts[1] : "").toCharArray()));
                context.resetAuthExchange(host, basic);
            });
        });
        return context;
    }

    private static Map<String, List<String>> headers(ClassicHttpResponse response) {
        Map<String, List<String>> headers = new HashMap<>();
        for (Header header : response.getHeaders()) {
            headers.computeIfAbsent(header.getName().trim().toLowerCase(Locale.ROOT), name -> new ArrayList<>(1))
                    .add(header.getValue());
        }
        return headers;
    }

    /** Reading the body to its end returns the connection to the pool. */
    private static byte[] body(ClassicHttpResponse response, int limit) throws IOException {
        HttpEntity entity = response.getEntity();
        if (entity == null) {
            return new byte[0];
        }

        var body = new ByteArrayOutputStream();
        byte[] part = new byte[PART_BYTES];
        InputStream content = entity.getContent();
        for (int read = content.read(part); read >= 0; read = content.read(part)) {
            if (read > limit - body.size()) {
                throw new BodyTooLargeException();
            }
            body.write(part, 0, read);
        }
        response.close();
        return body.toByteArray();
    }
}
