package dev.halflife.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.Event;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.AbstractEventSource;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;

/** Asks the SDK to reconcile an object now. Before the controller starts there is no need: it will see them all. */
public final class Wakeups<P extends HasMetadata> extends AbstractEventSource<Void, P> {
    public Wakeups() {
        super(Void.class);
    }

    @Override
    public Set<Void> getSecondaryResources(P primary) {
        return Set.of();
    }

    public void wake(ResourceID id) {
        if (isRunning()) {
            getEventHandler().handleEvent(new Event(id));
        }
    }

    public void wake(HasMetadata resource) {
        wake(ResourceID.fromResource(resource));
    }

    /** The end of every reconcile. The SDK drops the timer if the delay is negative, so it never is. */
    public static <P extends HasMetadata> UpdateControl<P> at(Instant time, Clock clock) {
        return UpdateControl.<P>noUpdate()
                .rescheduleAfter(
                        Math.max(0, Duration.between(clock.instant(), time).toMillis()) + 1);
    }
}
