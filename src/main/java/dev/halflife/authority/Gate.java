package dev.halflife.authority;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * How many of those whom a phase waits for are done, and the first few that are not.
 *
 * @param inUse whether workloads may be running on what one of those holds
 */
record Gate(int done, int total, List<String> blockers, boolean inUse) {
    static final Gate OPEN = new Gate(0, 0, List.of(), false);
    static final int MOST_NAMED = 5;

    static Gate of(boolean done, Supplier<String> blocker) {
        return done ? new Gate(1, 1, List.of(), false) : new Gate(0, 1, List.of(blocker.get()), true);
    }

    /** Something that stands in the way without being one of the things counted. */
    static Gate blockedBy(String blocker) {
        return new Gate(0, 0, List.of(blocker), true);
    }

    /** For a blocker that is no sign of anybody having missed the bundle. */
    Gate unused() {
        return new Gate(done, total, blockers, false);
    }

    boolean isOpen() {
        return blockers.isEmpty();
    }

    Gate and(Gate other) {
        return new Gate(
                done + other.done,
                total + other.total,
                Stream.concat(blockers.stream(), other.blockers.stream())
                        .limit(MOST_NAMED)
                        .toList(),
                inUse || other.inUse);
    }
}
