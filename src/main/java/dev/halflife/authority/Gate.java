package dev.halflife.authority;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** How many of those whom a phase waits for are done, and the first few that are not. */
record Gate(int done, int total, List<String> blockers) {
    static final Gate OPEN = new Gate(0, 0, List.of());
    private static final int MOST_NAMED = 5;

    static Gate of(boolean done, Supplier<String> blocker) {
        return done ? new Gate(1, 1, List.of()) : new Gate(0, 1, List.of(blocker.get()));
    }

    /** Something that stands in the way without being one of the things counted. */
    static Gate blockedBy(String blocker) {
        return new Gate(0, 0, List.of(blocker));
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
                        .toList());
    }
}
