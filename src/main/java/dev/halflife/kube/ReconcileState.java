package dev.halflife.kube;

import org.jspecify.annotations.Nullable;

/**
 * The part of an object's state that every kind has. The SDK never reconciles one object twice at once, so only the
 * fields that other threads read are volatile.
 */
public class ReconcileState {
    volatile StatusWriter.@Nullable Written lastStatus;
    final RetryState passRetry = new RetryState();
}
