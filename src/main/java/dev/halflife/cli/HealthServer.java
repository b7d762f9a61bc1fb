package dev.halflife.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.halflife.kube.Workers;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;

/** Serves the probes of the kubelet. */
final class HealthServer implements AutoCloseable {
    private final HttpServer server;

    HealthServer(InetSocketAddress address, BooleanSupplier live, BooleanSupplier ready) throws IOException {
        Map<String, BooleanSupplier> routes = Map.of("/healthz", live, "/readyz", ready);
        server = HttpServer.create(address, 0);
        // Threads of its own, or one client that sends half a request would block the probes.
        server.setExecutor(Executors.newCachedThreadPool(Workers.daemons("health")));
        server.createContext("/", exchange -> {
            BooleanSupplier check = routes.get(exchange.getRequestURI().getPath());
            if (check == null) {
                answer(exchange, 404, "not found");
            } else if (check.getAsBoolean()) {
                answer(exchange, 200, "ok");
            } else {
                answer(exchange, 503, "not ok");
            }
        });
        server.start();
    }

    private static void answer(HttpExchange exchange, int status, String text) throws IOException {
        try (exchange) {
            byte[] body = (text + "\n").getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "text/plain");
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
