package dev.halflife.kube.runtime;

import dev.halflife.api.ApiResource;
import dev.halflife.api.HasConditions;
import dev.halflife.kube.client.DirectApiClient;
import dev.halflife.kube.client.ResourceVersions;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Writes a resource's status if it has changed, and remembers its own writes until the cache catches up with them. */
public final class StatusWriter<T extends HasConditions> {
    private final DirectApiClient client;
    private final ObjectStates<?> states;
    private final Class<T> type;

    /**
     * The last status written. {@code version} is the resulting resourceVersion, or zero while the write is in flight.
     */
    record Written(HasConditions status, BigInteger version) {}

    public StatusWriter(DirectApiClient client, Class<T> type, ObjectStates<?> states) {
        this.client = client;
        this.type = type;
        this.states = states;
    }

    public Optional<T> current(ApiResource<?, T> resource) {
        return lastWrite(resource)
                .filter(write -> write.version().compareTo(ResourceVersions.of(resource)) > 0)
                .map(write -> type.cast(write.status()))
                .or(resource::status);
    }

    public void write(ApiResource<?, T> resource, T status) {
        if (current(resource).equals(Optional.of(status))) {
            return;
        }
        // Test the UID instead of the resourceVersion: a concurrent edit should not fail the patch, but an object
        // recreated under the same name should.
        var patch = List.of(
                Map.of("op", "test", "path", "/metadata/uid", "value", resource.uid()),
                Map.of("op", "add", "path", "/status", "value", status));
        ReconcileState state = states.of(resource);
        Written before = state.lastStatus;
        state.lastStatus = new Written(status, BigInteger.ZERO);
        try {
            state.lastStatus = new Written(status, ResourceVersions.parse(client.patchStatus(resource, patch)));
        } catch (KubernetesClientException e) {
            state.lastStatus = before;
            throw e;
        }
    }

    /** Returns whether an update event needs a reconcile. An event caused only by our own status write does not. */
    public boolean needsReconcile(ApiResource<?, T> updated, ApiResource<?, T> old) {
        boolean ownStatus = updated.status().equals(old.status())
                || updated.status().equals(lastWrite(updated).map(Written::status));
        return !ownStatus
                || !updated.uid().equals(old.uid())
                || updated.generation() != old.generation()
                || updated.isMarkedForDeletion()
                || !updated.getFinalizers().equals(old.getFinalizers())
                || !updated.getMetadata().getLabels().equals(old.getMetadata().getLabels())
                || !updated.getMetadata()
                        .getAnnotations()
                        .equals(old.getMetadata().getAnnotations());
    }

    private Optional<Written> lastWrite(ApiResource<?, T> resource) {
        return states.find(resource).map(state -> state.lastStatus);
    }
}
