package dev.halflife.kube.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.halflife.api.ApiResource;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.api.model.StatusBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.HttpResponse;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;

/**
 * The API calls that every issuance makes, sent straight to fabric8's HTTP client. Its fluent API would copy each object
 * through JSON, parse all of every reply, and build several stack traces for a Secret that does not exist yet.
 */
public record DirectApiClient(KubernetesClient client) {
    private static final String JSON = "application/json";
    private static final Duration BEFORE_RETRY = Duration.ofMillis(100);
    private static final long MAX_RETRY_AFTER_SECONDS = 10;

    private record MetadataOnly(VersionOnly metadata) {}

    private record VersionOnly(String resourceVersion) {}

    public Optional<Secret> getSecret(String namespace, String name) {
        HttpResponse<byte[]> reply = send(request(secrets(namespace) + "/" + segment(name)));
        return reply.code() == 404 ? Optional.empty() : Optional.of(read(reply, Secret.class));
    }

    /** Creates the Secret if it has no resourceVersion, and otherwise replaces that version. */
    public Secret putSecret(Secret secret, boolean dryRun) {
        ObjectMeta metadata = secret.getMetadata();
        boolean create = metadata.getResourceVersion() == null;
        String path = secrets(metadata.getNamespace())
                + (create ? "" : "/" + segment(metadata.getName()))
                + (dryRun ? "?dryRun=All" : "");
        return read(send(request(path).method(create ? "POST" : "PUT", JSON, json(secret))), Secret.class);
    }

    /** Applies a JSON patch to the status subresource, and returns the new resourceVersion. */
    public String patchStatus(ApiResource<?, ?> resource, Object patch) {
        String path = "apis/" + resource.getApiVersion()
                + resource.namespace()
                        .map(namespace -> "/namespaces/" + segment(namespace))
                        .orElse("")
                + "/" + resource.getPlural() + "/" + segment(resource.name()) + "/status";
        HttpResponse<byte[]> reply = send(request(path).patch("application/json-patch+json", json(patch)));
        return read(reply, MetadataOnly.class).metadata().resourceVersion();
    }

    private static String secrets(String namespace) {
        return "api/v1/namespaces/" + segment(namespace) + "/secrets";
    }

    private static String segment(String name) {
        return URLEncoder.encode(name, UTF_8);
    }

    private String json(Object body) {
        return client.getKubernetesSerialization().asJson(body);
    }

    private HttpRequest.Builder request(String path) {
        String server = client.getConfiguration().getMasterUrl();
        return client.getHttpClient()
                .newHttpRequestBuilder()
                .uri(URI.create(server + (server.endsWith("/") ? "" : "/") + path));
    }

    /** Tries once more if the API server is busy or does not answer. Reconcilers schedule any further attempt. */
    private HttpResponse<byte[]> send(HttpRequest.Builder request) {
        try {
            Duration pause = BEFORE_RETRY;
            try {
                HttpResponse<byte[]> reply = sendOnce(request);
                if (reply.code() != 429 && reply.code() < 500) {
                    return reply;
                }
                pause = retryAfter(reply).orElse(pause);
            } catch (ExecutionException e) {
                // The second attempt reports its own failure.
            }
            Thread.sleep(pause.toMillis());
            return sendOnce(request);
        } catch (ExecutionException e) {
            throw new KubernetesClientException("The API server did not answer", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new KubernetesClientException("halflife is stopping", e);
        }
    }

    private HttpResponse<byte[]> sendOnce(HttpRequest.Builder request) throws ExecutionException, InterruptedException {
        return client.getHttpClient().sendAsync(request.build(), byte[].class).get();
    }

    /** The API server asks for a few seconds. A longer wait must not hold a worker thread. */
    private static Optional<Duration> retryAfter(HttpResponse<?> reply) {
        return Optional.ofNullable(reply.header("Retry-After"))
                .filter(seconds -> seconds.matches("[0-9]{1,9}"))
                .map(seconds -> Duration.ofSeconds(Math.min(Long.parseLong(seconds), MAX_RETRY_AFTER_SECONDS)));
    }

    private <T> T read(HttpResponse<byte[]> reply, Class<T> type) {
        String body = new String(reply.body(), UTF_8);
        if (reply.isSuccessful()) {
            return client.getKubernetesSerialization().unmarshal(body, type);
        }
        // A proxy before the API server answers with no Status.
        String message = JsonAnnotations.parse(body, Status.class)
                .map(Status::getMessage)
                .orElse("HTTP " + reply.code());
        throw new KubernetesClientException(
                new StatusBuilder().withCode(reply.code()).withMessage(message).build());
    }
}
