package dev.halflife.certificate;

import dev.halflife.api.Durations;
import dev.halflife.kube.Backoff;
import dev.halflife.kube.RetryCaps;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Whose turn it is. Each lane (an Issuer, or a size of key) has its places, and so have all lanes together. The most
 * urgent Certificate gets the next one. One that must wait holds no thread: it is woken when its turn has come.
 *
 * <p>A lane opens one place wide, widens with each success and narrows to one again on trouble. So a server that is down
 * meets one caller, and one that limits our rate gets what it allows.
 */
final class IssuanceQueue {
    /** A turn that lasts longer waits for a slow server, and gives its shared place to the other lanes. */
    static final Duration STUCK_AFTER = Duration.ofSeconds(1);

    private static final Comparator<Ticket> ORDER =
            Comparator.comparing(Ticket::priority).thenComparingLong(Ticket::arrival);

    private final ConcurrencyLimits places;
    private final Consumer<ResourceID> wake;
    private final Executor onceStuck;
    private final Clock clock;
    private final Map<String, IssuerQueue> lanes = new HashMap<>();
    private final Map<ResourceID, Ticket> tickets = new HashMap<>();

    /** The first in line of each lane that has room. */
    private final NavigableSet<Ticket> next = new TreeSet<>(ORDER);

    private final Map<ResourceID, Instant> sharedPlaces = new HashMap<>();
    private boolean watchingForStuck;
    private long arrivals;

    record ConcurrencyLimits(int perLane, int inAll) {}

    private record Ticket(ResourceID id, IssuerQueue lane, Priority priority, long arrival) {}

    private static final class IssuerQueue {
        final String name;
        final NavigableSet<Ticket> waiting = new TreeSet<>(ORDER);
        final Set<ResourceID> admitted = new HashSet<>();
        Optional<Ticket> offered = Optional.empty();
        int width = 1;
        int pauses;
        Instant pausedUntil = Instant.MIN;

        IssuerQueue(String name) {
            this.name = name;
        }
    }

    IssuanceQueue(ConcurrencyLimits places, Consumer<ResourceID> wake, Clock clock) {
        this(places, wake, CompletableFuture.delayedExecutor(STUCK_AFTER.toMillis(), TimeUnit.MILLISECONDS), clock);
    }

    IssuanceQueue(ConcurrencyLimits places, Consumer<ResourceID> wake, Executor onceStuck, Clock clock) {
        this.places = places;
        this.wake = wake;
        this.onceStuck = onceStuck;
        this.clock = clock;
    }

    /** One Certificate's turn. Closing it gives the slot back, however the turn has ended. */
    final class Permit implements AutoCloseable {
        private final ResourceID id;
        private boolean requeued;

        private Permit(ResourceID id) {
            this.id = id;
        }

        void succeeded() {
            widen(id);
        }

        void troubled() {
            narrow(id);
        }

        /** Pauses the issuer's queue, and puts the Certificate back into its place. Returns when the pause ends. */
        Instant rateLimited(Duration least) {
            requeued = true;
            return pause(id, least);
        }

        @Override
        public void close() {
            if (!requeued) {
                leave(id);
            }
        }
    }

    /** Empty unless it is this Certificate's turn. The Certificate then keeps its place, or moves up a rank. */
    Optional<Permit> tryAcquire(ResourceID id, String name, Priority priority) {
        List<ResourceID> called;
        boolean admitted;
        synchronized (this) {
            Ticket ticket = tickets.get(id);
            if (ticket != null && !ticket.lane().name.equals(name)) {
                remove(id);
            }
            IssuerQueue lane = lanes.computeIfAbsent(name, IssuerQueue::new);
            ticket = tickets.get(id);
            if (ticket == null || (ticket.priority().rank() != priority.rank() && lane.waiting.remove(ticket))) {
                var fresh = new Ticket(id, lane, priority, arrivals++);
                tickets.put(id, fresh);
                lane.waiting.add(fresh);
            }
            offer(lane);
            called = admit();
            admitted = lane.admitted.contains(id);
        }
        called.stream().filter(other -> !other.equals(id)).forEach(wake);
        return admitted ? Optional.of(new Permit(id)) : Optional.empty();
    }

    private synchronized void widen(ResourceID id) {
        laneOf(id).ifPresent(lane -> {
            lane.width = Math.min(places.perLane(), lane.width + 1);
            lane.pauses = 0;
        });
    }

    private synchronized void narrow(ResourceID id) {
        laneOf(id).ifPresent(lane -> {
            lane.width = 1;
            offer(lane);
        });
    }

    /**
     * Stops the lane for at least that long, and for longer if nothing has succeeded since the last pause. The
     * Certificate goes back to its place, and must call {@link #tryAcquire} at the time returned.
     */
    private synchronized Instant pause(ResourceID id, Duration least) {
        Instant now = clock.instant();
        Ticket ticket = tickets.get(id);
        if (ticket == null) {
            return now.plus(least);
        }
        IssuerQueue lane = ticket.lane();
        if (!now.isBefore(lane.pausedUntil)) {
            lane.pausedUntil = now.plus(Durations.max(least, Backoff.after(++lane.pauses, RetryCaps.RATE_LIMITED)));
        }
        lane.width = 1;
        lane.admitted.remove(id);
        sharedPlaces.remove(id);
        lane.waiting.add(ticket);
        offer(lane);
        return lane.pausedUntil;
    }

    synchronized Optional<Instant> pausedUntil(ResourceID id) {
        return laneOf(id).map(lane -> lane.pausedUntil).filter(clock.instant()::isBefore);
    }

    /** Gives up a turn or a place, if the Certificate has one. */
    void leave(ResourceID id) {
        callAfter(() -> remove(id));
    }

    private void callAfter(Runnable change) {
        List<ResourceID> called;
        synchronized (this) {
            change.run();
            called = admit();
        }
        // Outside the lock, because the SDK takes its own.
        called.forEach(wake);
    }

    private void remove(ResourceID id) {
        Ticket ticket = tickets.remove(id);
        if (ticket == null) {
            return;
        }
        IssuerQueue lane = ticket.lane();
        lane.waiting.remove(ticket);
        lane.admitted.remove(id);
        sharedPlaces.remove(id);
        offer(lane);
        if (lane.waiting.isEmpty() && lane.admitted.isEmpty()) {
            lanes.remove(lane.name);
        }
    }

    /** Brings the lane's entry in {@link #next} up to date. */
    private void offer(IssuerQueue lane) {
        lane.offered.ifPresent(next::remove);
        boolean open = lane.admitted.size() < lane.width && !clock.instant().isBefore(lane.pausedUntil);
        lane.offered = open && !lane.waiting.isEmpty() ? Optional.of(lane.waiting.first()) : Optional.empty();
        lane.offered.ifPresent(next::add);
    }

    private List<ResourceID> admit() {
        Instant now = clock.instant();
        sharedPlaces.values().removeIf(since -> !now.isBefore(since.plus(STUCK_AFTER)));
        List<ResourceID> called = new ArrayList<>();
        while (!next.isEmpty() && sharedPlaces.size() < places.inAll()) {
            Ticket ticket = next.first();
            ticket.lane().waiting.remove(ticket);
            ticket.lane().admitted.add(ticket.id());
            sharedPlaces.put(ticket.id(), now);
            offer(ticket.lane());
            called.add(ticket.id());
        }
        if (!next.isEmpty() && !watchingForStuck) {
            watchingForStuck = true;
            onceStuck.execute(() -> callAfter(() -> watchingForStuck = false));
        }
        return called;
    }

    private Optional<IssuerQueue> laneOf(ResourceID id) {
        return Optional.ofNullable(tickets.get(id)).map(Ticket::lane);
    }
}
