package dev.halflife.certificate;

import static java.util.Objects.requireNonNull;

import dev.halflife.api.Durations;
import dev.halflife.kube.Backoff;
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
import java.util.function.Consumer;

/**
 * Whose turn it is. In each lane (an Issuer, or a size of key) the most urgent Certificate goes first. One that
 * must wait holds no thread: it is woken when its turn has come.
 *
 * <p>A lane opens one place wide, widens with each success and narrows to one again on trouble. So a server that is down
 * meets one caller, and one that limits our rate gets what it allows.
 */
final class Turns {
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(8);

    private final int widest;

    private final Consumer<ResourceID> wake;
    private final Clock clock;
    private final Map<String, Lane> lanes = new HashMap<>();
    private final Map<ResourceID, Ticket> tickets = new HashMap<>();
    private long arrivals;

    private record Ticket(ResourceID id, Lane lane, Instant deadline, long arrival) {}

    private static final class Lane {
        final String name;
        final NavigableSet<Ticket> waiting =
                new TreeSet<>(Comparator.comparing(Ticket::deadline).thenComparingLong(Ticket::arrival));
        final Set<ResourceID> admitted = new HashSet<>();
        int width = 1;
        int pauses;
        Instant pausedUntil = Instant.MIN;

        Lane(String name) {
            this.name = name;
        }
    }

    Turns(int widest, Consumer<ResourceID> wake, Clock clock) {
        this.widest = widest;
        this.wake = wake;
        this.clock = clock;
    }

    /** Returns whether it is this Certificate's turn. If it is not, the Certificate keeps its place in the lane. */
    boolean enter(ResourceID id, String name, Instant deadline) {
        List<ResourceID> called = new ArrayList<>();
        boolean admitted;
        synchronized (this) {
            Ticket ticket = tickets.get(id);
            if (ticket == null || !ticket.lane().name.equals(name)) {
                called.addAll(remove(id));
                ticket = new Ticket(id, lanes.computeIfAbsent(name, Lane::new), deadline, arrivals++);
                tickets.put(id, ticket);
                ticket.lane().waiting.add(ticket);
            }
            called.addAll(admit(ticket.lane()));
            admitted = ticket.lane().admitted.contains(id);
        }
        called.stream().filter(other -> !other.equals(id)).forEach(wake);
        return admitted;
    }

    synchronized void succeeded(ResourceID id) {
        laneOf(id).ifPresent(lane -> {
            lane.width = Math.min(widest, lane.width + 1);
            lane.pauses = 0;
        });
    }

    synchronized void troubled(ResourceID id) {
        laneOf(id).ifPresent(lane -> lane.width = 1);
    }

    /**
     * Stops the lane for at least that long, and for longer if nothing has succeeded since the last pause. The
     * Certificate goes back to its place, and must call {@link #enter} at the time returned.
     */
    synchronized Instant pause(ResourceID id, Duration least) {
        Instant now = clock.instant();
        Ticket ticket = tickets.get(id);
        if (ticket == null) {
            return now.plus(least);
        }
        Lane lane = ticket.lane();
        if (!now.isBefore(lane.pausedUntil)) {
            lane.pausedUntil = now.plus(Durations.max(least, Backoff.after(++lane.pauses, LONGEST_PAUSE)));
        }
        lane.width = 1;
        lane.admitted.remove(id);
        lane.waiting.add(ticket);
        return lane.pausedUntil;
    }

    synchronized Optional<Instant> pausedUntil(ResourceID id) {
        return laneOf(id).map(lane -> lane.pausedUntil).filter(clock.instant()::isBefore);
    }

    /** Gives up a turn or a place, if the Certificate has one. */
    void leave(ResourceID id) {
        List<ResourceID> called;
        synchronized (this) {
            called = remove(id);
        }
        // Outside the lock, because the SDK takes its own.
        called.forEach(wake);
    }

    private List<ResourceID> remove(ResourceID id) {
        Ticket ticket = tickets.remove(id);
        if (ticket == null) {
            return List.of();
        }
        Lane lane = ticket.lane();
        lane.waiting.remove(ticket);
        lane.admitted.remove(id);
        if (lane.waiting.isEmpty() && lane.admitted.isEmpty()) {
            lanes.remove(lane.name);
        }
        return admit(lane);
    }

    private List<ResourceID> admit(Lane lane) {
        List<ResourceID> called = new ArrayList<>();
        while (lane.admitted.size() < lane.width
                && !lane.waiting.isEmpty()
                && !clock.instant().isBefore(lane.pausedUntil)) {
            ResourceID next = requireNonNull(lane.waiting.pollFirst()).id();
            lane.admitted.add(next);
            called.add(next);
        }
        return called;
    }

    private Optional<Lane> laneOf(ResourceID id) {
        return Optional.ofNullable(tickets.get(id)).map(Ticket::lane);
    }
}
