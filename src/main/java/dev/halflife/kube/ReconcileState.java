package dev.halflife.kube;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of an object's state that every kind has. The SDK never reconciles one object twice at once, so only the
 * fields that other threads read are volatile.
 */
public class ReconcileState {
    volatile StatusWriter.@Nullable Written lastStatus;
    final RetryState passRetry = new RetryState();

    List<Instant> deadlines = List.of();

    /** The times by which the object must be reconciled again, whatever else happens in this pass. */
    public final void setDeadlines(List<Instant> times) {
        deadlines = times;
    }
}
