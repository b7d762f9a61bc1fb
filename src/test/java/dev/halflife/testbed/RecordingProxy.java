package dev.halflife.testbed;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Another address for a Vault, which notes each request on its way there. */
public final class RecordingProxy implements AutoCloseable {
    private static final List<String> FORWARDED = List.of("Authorization", "X-Vault-Token", "Content-Type");

    private final Vault vault;
    private final HttpClient client;
    private final HttpServer server;
    private final List<String> requests = new CopyOnWriteArrayList<>();

    public RecordingProxy(Vault vault) throws IOException {
        this.vault = vault;
        client = Http.secure(URI.create(vault.url()).getAuthority(), vault.caPem())
                .client();
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", this::forward);
        server.start();
    }

    public String url() {
        return "http://" + Ports.LOOPBACK + ":" + server.getAddress().getPort();
    }

    /** Each like {@code GET pki/issuers}. */
    public List<String> requests() {
        return List.copyOf(requests);
    }

    /** The requests that could change something. Getting and keeping a token does not count. */
    public List<String> writes() {
        return requests.stream()
                .filter(request -> !request.matches("GET .*|\\w+ auth/(.*/login|token/renew-self)"))
                .toList();
    }

    public void forget() {
        requests.clear();
    }

    private void forward(HttpExchange exchange) throws IOException {
        try (exchange) {
            String method = exchange.getRequestMethod();
            requests.add(method + " " + exchange.getRequestURI().getPath().replaceFirst("^/v1/", ""));
            var request = HttpRequest.newBuilder(URI.create(vault.url() + exchange.getRequestURI()))
                    .method(
                            method,
                            BodyPublishers.ofByteArray(exchange.getRequestBody().readAllBytes()));
            for (String name : FORWARDED) {
                exchange.getRequestHeaders()
                        .getOrDefault(name, List.of())
                        .forEach(value -> request.header(name, value));
            }
            var reply = client.sendAsync(request.build(), BodyHandlers.ofByteArray())
                    .join();
            exchange.getResponseHeaders().set("Content-Type", "application/json");
            exchange.sendResponseHeaders(reply.statusCode(), reply.body().length == 0 ? -1 : reply.body().length);
            exchange.getResponseBody().write(reply.body());
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
