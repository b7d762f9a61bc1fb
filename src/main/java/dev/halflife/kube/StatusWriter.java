package dev.halflife.kube;

import dev.halflife.api.ApiResource;
import dev.halflife.api.Conditioned;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Writes the status of one kind when it has changed, and knows its own writes while the cache still lags behind them. */
public final class StatusWriter<T extends Conditioned> {
    private final DirectCalls calls;
    private final Map<ResourceID, Written<T>> written = new ConcurrentHashMap<>();

    /** The version is that of the write, or zero while the write is under way. */
    private record Written<T>(String uid, T status, BigInteger version) {}

    public StatusWriter(KubernetesClient client) {
        this.calls = new DirectCalls(client);
    }

    public Optional<T> current(ApiResource<?, T> resource) {
        return lastWrite(resource)
                .filter(write -> write.version().compareTo(Versions.of(resource)) > 0)
                .map(Written::status)
                .or(resource::status);
    }

    public void write(ApiResource<?, T> resource, T status) {
        if (current(resource).equals(Optional.of(status))) {
            return;
        }
        // A test of the UID instead of the version: an edit in between is no conflict, but a namesake is.
        var patch = List.of(
                Map.of("op", "test", "path", "/metadata/uid", "value", resource.uid()),
                Map.of("op", "add", "path", "/status", "value", status));
        ResourceID id = ResourceID.fromResource(resource);
        Written<T> before = written.put(id, new Written<>(resource.uid(), status, BigInteger.ZERO));
        try {
            written.put(id, new Written<>(resource.uid(), status, calls.patchStatus(resource, patch)));
        } catch (KubernetesClientException e) {
            written.compute(id, (key, failed) -> before);
            throw e;
        }
    }

    /** Whether an update brings anything but the echo of our own status write. */
    public boolean isNews(ApiResource<?, T> updated, ApiResource<?, T> old) {
        boolean ownStatus = updated.status().equals(old.status())
                || updated.status().equals(lastWrite(updated).map(Written::status));
        return !ownStatus
                || !updated.uid().equals(old.uid())
                || updated.generation() != old.generation()
                || updated.isMarkedForDeletion()
                || !updated.getMetadata()
                        .getAnnotations()
                        .equals(old.getMetadata().getAnnotations());
    }

    public void forget(ApiResource<?, T> resource) {
        written.remove(ResourceID.fromResource(resource));
    }

    private Optional<Written<T>> lastWrite(ApiResource<?, T> resource) {
        return Optional.ofNullable(written.get(ResourceID.fromResource(resource)))
                .filter(write -> write.uid().equals(resource.uid()));
    }
}
