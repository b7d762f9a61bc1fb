package dev.halflife.issuance;

import static java.util.Objects.requireNonNull;

import dev.halflife.api.Durations;
import dev.halflife.api.Reason;
import dev.halflife.kube.runtime.Backoff;
import dev.halflife.kube.runtime.RetryCaps;
import dev.halflife.kube.runtime.RetryState;
import dev.halflife.kube.runtime.Timers;
import dev.halflife.kube.runtime.WorkerPool;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Decides which requester is signed next. Each issuer has a queue with its own concurrency limit, and all queues
 * share a total limit. A waiting requester holds no thread: it is requeued when it is granted a slot, the right to
 * make one signing call. It claims the slot by calling {@link #tryAcquire} again.
 *
 * <p>An issuer's limit starts at one, grows with each success and drops to one after a server failure or a rate limit.
 * So a server that is down gets one call at a time, and a server that rate-limits gets as many as it allows.
 *
 * <p>The reissues of a rotation hold at most half of all slots, and each issuer has a second limit for them. That is halved
 * when such a reissue fails at a server, is rate-limited or is slow, and grows by one with each quick success.
 *
 * <p>The most urgent rank goes first, and within a rank namespaces are served round-robin. The queue's own timer ends
 * pauses and takes back unclaimed slots, so progress never depends on any one requester being reconciled.
 */
public final class IssuanceQueue {
    /**
     * A Certificate that holds its signing slot for longer than this is assumed to be waiting for a slow server. The
     * slot then stops counting against the concurrency limit that all issuers share.
     */
    static final Duration STUCK_AFTER = Duration.ofSeconds(1);

    static final Duration CLAIM_WITHIN = Duration.ofSeconds(5);
    /** The most slots that a rotation's reissues hold. Half of the signing slots, so that a renewal finds one free. */
    static final int MAX_ROTATION_SLOTS = WorkerPool.DEFAULT_THREADS / 2;

    private static final Duration TICK = Duration.ofMillis(250);

    /**
     * One signing slot in this many is granted to the next namespace in round-robin order regardless of urgency, so
     * that a namespace with endless urgent work cannot starve the others.
     */
    private static final int IGNORE_RANK_EVERY = 4;

    private static final Comparator<Ticket> BY_PRIORITY =
            Comparator.comparing(Ticket::priority).thenComparingLong(Ticket::arrival);
    private static final Comparator<Ticket> BY_NAMESPACE =
            Comparator.<Ticket>comparingLong(ticket -> ticket.share().lastSlot).thenComparing(BY_PRIORITY);
    private static final Comparator<Ticket> BY_RANK =
            Comparator.comparing((Ticket ticket) -> ticket.priority().rank()).thenComparing(BY_NAMESPACE);

    /**
     * The total limit equals the default number of workers. With a higher one, admitted requesters would queue again
     * for a thread, and that queue ignores priority.
     */
    public static final ConcurrencyLimits SIGNING_LIMITS = new ConcurrencyLimits(12, WorkerPool.DEFAULT_THREADS);

    private static final Set<Reason> REQUEST_SPECIFIC_REASONS = EnumSet.of(
            Reason.ENTRY_NOT_FOUND,
            Reason.INVALID_ENTRY,
            Reason.KEY_MISMATCH,
            Reason.NAME_MISMATCH,
            Reason.BROKEN_CHAIN,
            Reason.EXPIRED,
            Reason.NOT_YET_VALID,
            Reason.NO_SOLVER,
            Reason.ORDER_FAILED,
            Reason.SIGNING_REFUSED,
            Reason.INVALID_CERTIFICATE,
            Reason.CA_EXPIRING,
            Reason.SECRET_NOT_WRITABLE,
            Reason.INVALID_SPEC);

    private final ConcurrencyLimits limits;

    private final Timers timers;
    private final Clock clock;
    private final Map<String, IssuerQueue> issuers = new HashMap<>();
    private final Map<String, NamespaceShare> shares = new HashMap<>();
    private final Map<Waiter, Ticket> tickets = new HashMap<>();
    private final Map<Waiter, Slot> slots = new HashMap<>();
    private boolean ticking;
    private long arrivals;
    private long slotsGranted;

    public record ConcurrencyLimits(int perIssuer, int total) {}

    private record Ticket(Waiter id, IssuerQueue queue, NamespaceShare share, IssuancePriority priority, long arrival) {
        boolean isRotation() {
            return priority.rank() == IssuancePriority.Rank.ROTATION;
        }
    }

    private record Waiter(Client client, ResourceID object) {
        void requeue() {
            client.requeue.accept(object);
        }
    }

    private record Slot(Instant since, boolean claimed, boolean rotation) {
        boolean isStuck(Instant now) {
            return !now.isBefore(since.plus(STUCK_AFTER));
        }
    }

    private static final class NamespaceShare {
        int tickets;
        long lastSlot;
    }

    private static final class IssuerQueue {
        final String name;
        final Map<NamespaceShare, NavigableSet<Ticket>> waiting = new HashMap<>();
        final RetryState pause = new RetryState();
        int running;
        int limit = 1;
        int runningRotations;
        int rotationLimit = MAX_ROTATION_SLOTS;

        IssuerQueue(String name) {
            this.name = name;
        }

        void countRunning(Ticket ticket, int change) {
            running += change;
            if (ticket.isRotation()) {
                runningRotations += change;
            }
        }

        void add(Ticket ticket) {
            waiting.computeIfAbsent(ticket.share(), share -> new TreeSet<>(BY_PRIORITY))
                    .add(ticket);
        }

        void remove(Ticket ticket) {
            waiting.computeIfPresent(
                    ticket.share(), (share, line) -> line.remove(ticket) && line.isEmpty() ? null : line);
        }
    }

    /**
     * A requester's right to make one signing call, which occupies one of the queue's slots. Closing the permit
     * releases the slot, whatever the outcome.
     */
    public final class Permit implements AutoCloseable {
        private final Ticket ticket;
        private final Slot slot;
        private boolean requeued;

        private Permit(Ticket ticket, Slot slot) {
            this.ticket = ticket;
            this.slot = slot;
        }

        public void succeeded() {
            synchronized (IssuanceQueue.this) {
                IssuerQueue queue = ticket.queue();
                queue.limit = Math.min(limits.perIssuer(), queue.limit + 1);
                adjustRotationLimit(slot.isStuck(clock.instant()));
                if (!queue.pause.isWaiting(clock.instant())) {
                    queue.pause.succeeded();
                }
            }
        }

        public void failed(Reason reason) {
            if (REQUEST_SPECIFIC_REASONS.contains(reason)) {
                return;
            }
            synchronized (IssuanceQueue.this) {
                ticket.queue().limit = 1;
                adjustRotationLimit(true);
            }
        }

        /**
         * Pauses the issuer's queue for at least {@code least}, with a growing backoff if nothing has succeeded since
         * the last pause. The requester keeps its place in the queue. Returns when the pause ends.
         */
        public Instant rateLimited(Duration least) {
            synchronized (IssuanceQueue.this) {
                Instant now = clock.instant();
                RetryState pause = ticket.queue().pause;
                if (!pause.isWaiting(now)) {
                    pause.failedUntil(now.plus(
                            Durations.max(least, Backoff.after(pause.failures() + 1, RetryCaps.RATE_LIMITED))));
                }
                ticket.queue().limit = 1;
                adjustRotationLimit(true);
                requeued = true;
                return pause.notBefore().orElseThrow();
            }
        }

        private void adjustRotationLimit(boolean pushedBack) {
            if (ticket.isRotation()) {
                IssuerQueue queue = ticket.queue();
                queue.rotationLimit = pushedBack
                        ? Math.max(1, queue.rotationLimit / 2)
                        : Math.min(MAX_ROTATION_SLOTS, queue.rotationLimit + 1);
            }
        }

        @Override
        public void close() {
            advance(() -> {
                        if (!requeued) {
                            remove(ticket.id());
                        } else if (slots.remove(ticket.id()) != null) {
                            ticket.queue().countRunning(ticket, -1);
                            ticket.queue().add(ticket);
                        }
                    })
                    .forEach(Waiter::requeue);
        }
    }

    public IssuanceQueue(ConcurrencyLimits limits, Timers timers, Clock clock) {
        this.limits = limits;

        this.timers = timers;
        this.clock = clock;
    }

    /** Returns the queue as one kind of object uses it. The queue calls {@code requeue} when an object's slot is free. */
    public Client clientFor(Consumer<ResourceID> requeue) {
        return new Client(requeue);
    }

    /** Keeps the objects of one kind apart from those of another kind that have the same name. */
    public final class Client {
        private final Consumer<ResourceID> requeue;

        private Client(Consumer<ResourceID> requeue) {
            this.requeue = requeue;
        }

        /**
         * Returns a permit if the requester gets a slot. Otherwise returns empty and queues the requester; one that is
         * already queued keeps its place unless its rank or issuer has changed.
         */
        public Optional<Permit> tryAcquire(ResourceID id, String issuer, IssuancePriority priority) {
            return IssuanceQueue.this.tryAcquire(new Waiter(this, id), issuer, priority);
        }

        /** Gives up the requester's place or unclaimed slot. A claimed slot is released only by closing its permit. */
        public void dequeue(ResourceID id) {
            IssuanceQueue.this.dequeue(new Waiter(this, id));
        }
    }

    private Optional<Permit> tryAcquire(Waiter id, String issuer, IssuancePriority priority) {
        List<Waiter> granted;
        Optional<Permit> permit;
        synchronized (this) {
            granted = advance(() -> enqueue(id, issuer, priority));
            permit = Optional.ofNullable(
                            slots.computeIfPresent(id, (same, slot) -> new Slot(slot.since(), true, slot.rotation())))
                    .map(slot -> new Permit(requireNonNull(tickets.get(id)), slot));
        }
        granted.stream().filter(other -> !other.equals(id)).forEach(Waiter::requeue);
        return permit;
    }

    private void dequeue(Waiter id) {
        synchronized (this) {
            if (!tickets.containsKey(id)) {
                return;
            }
        }
        advance(() -> {
                    if (Optional.ofNullable(slots.get(id)).filter(Slot::claimed).isEmpty()) {
                        remove(id);
                    }
                })
                .forEach(Waiter::requeue);
    }

    public synchronized boolean isEmpty() {
        return tickets.isEmpty() && slots.isEmpty() && issuers.isEmpty() && shares.isEmpty();
    }

    /**
     * Runs {@code change}, grants the free signing slots and returns the requesters that got them. The caller must
     * requeue those outside this lock, since the operator SDK takes a lock of its own.
     */
    private synchronized List<Waiter> advance(Runnable change) {
        change.run();
        Instant now = clock.instant();
        long free = limits.total() - counted(now).count();
        List<Waiter> granted = new ArrayList<>();
        while (granted.size() < free) {
            Optional<Ticket> next = next(now);
            if (next.isEmpty()) {
                break;
            }
            Ticket ticket = next.get();
            ticket.queue().remove(ticket);
            ticket.queue().countRunning(ticket, 1);
            ticket.share().lastSlot = ++slotsGranted;
            slots.put(ticket.id(), new Slot(now, false, ticket.isRotation()));
            granted.add(ticket.id());
        }
        if (!tickets.isEmpty() && !ticking) {
            ticking = true;
            timers.after(TICK, this::tick);
        }
        return granted;
    }

    private Stream<Slot> counted(Instant now) {
        return slots.values().stream().filter(slot -> !slot.isStuck(now));
    }

    private Optional<Ticket> next(Instant now) {
        boolean rotationHasRoom = counted(now).filter(Slot::rotation).count() < MAX_ROTATION_SLOTS;
        return issuers.values().stream()
                .filter(queue -> queue.running < queue.limit && !queue.pause.isWaiting(now))
                .flatMap(queue -> queue.waiting.values().stream())
                .map(NavigableSet::first)
                .filter(ticket -> !ticket.isRotation()
                        || (rotationHasRoom && ticket.queue().runningRotations < ticket.queue().rotationLimit))
                .min((slotsGranted + 1) % IGNORE_RANK_EVERY == 0 ? BY_NAMESPACE : BY_RANK);
    }

    /**
     * Takes back signing slots that were granted but not claimed with {@link #tryAcquire} in time. Their requesters
     * are requeued, so that they can queue again if they still need a slot.
     */
    private void tick() {
        List<Waiter> late = new ArrayList<>();
        List<Waiter> granted = advance(() -> {
            ticking = false;
            Instant now = clock.instant();
            slots.forEach((id, slot) -> {
                if (!slot.claimed() && !now.isBefore(slot.since().plus(CLAIM_WITHIN))) {
                    late.add(id);
                }
            });
            late.forEach(this::remove);
        });
        Stream.concat(granted.stream(), late.stream()).forEach(Waiter::requeue);
    }

    private void enqueue(Waiter id, String issuer, IssuancePriority priority) {
        Ticket known = tickets.get(id);
        if (known != null && !known.queue().name.equals(issuer)) {
            remove(id);
            known = null;
        }
        if (known != null && (known.priority().rank() == priority.rank() || slots.containsKey(id))) {
            return;
        }
        NamespaceShare share = shares.computeIfAbsent(namespaceOf(id), name -> new NamespaceShare());
        if (known == null) {
            share.tickets++;
        } else {
            known.queue().remove(known);
        }
        var ticket = new Ticket(id, issuers.computeIfAbsent(issuer, IssuerQueue::new), share, priority, arrivals++);
        tickets.put(id, ticket);
        ticket.queue().add(ticket);
    }

    private void remove(Waiter id) {
        Ticket ticket = tickets.remove(id);
        if (ticket == null) {
            return;
        }
        IssuerQueue queue = ticket.queue();
        queue.remove(ticket);
        if (slots.remove(id) != null) {
            queue.countRunning(ticket, -1);
        }
        if (queue.waiting.isEmpty() && queue.running == 0) {
            issuers.remove(queue.name);
        }
        if (--ticket.share().tickets == 0) {
            shares.remove(namespaceOf(id));
        }
    }

    private static String namespaceOf(Waiter id) {
        return id.object().getNamespace().orElse("");
    }
}
