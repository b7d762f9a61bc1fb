package dev.halflife.controller.caroot.rotation;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The result of checking a gate, a precondition of a rotation step: how many of the objects that the step waits for are
 * done, and messages about the first few that are not (the blockers).
 *
 * @param inUse whether workloads may be running with a blocker's outdated certificate or bundle
 */
public record GateResult(int done, int total, List<String> blockers, boolean inUse) {
    public static final GateResult OPEN = new GateResult(0, 0, List.of(), false);
    public static final int MAX_BLOCKERS_LISTED = 5;

    public static GateResult of(boolean done, Supplier<String> blocker) {
        return done ? new GateResult(1, 1, List.of(), false) : new GateResult(0, 1, List.of(blocker.get()), true);
    }

    /**
     * Returns a closed gate with the message {@code blocker}, which does not count towards
     * {@code done} or {@code total}.
     */
    static GateResult blockedBy(String blocker) {
        return new GateResult(0, 0, List.of(blocker), true);
    }

    /**
     * Clears {@code inUse}, for problems that block the rotation but do not mean that a workload runs with an outdated
     * trust bundle. Such problems restart neither {@code trustDelay} nor the pod refresh.
     */
    public GateResult notInUse() {
        return new GateResult(done, total, blockers, false);
    }

    static GateResult sum(Stream<GateResult> gates) {
        return gates.reduce(OPEN, GateResult::and);
    }

    boolean isOpen() {
        return blockers.isEmpty();
    }

    public GateResult and(GateResult other) {
        return new GateResult(
                done + other.done,
                total + other.total,
                Stream.concat(blockers.stream(), other.blockers.stream())
                        .limit(MAX_BLOCKERS_LISTED)
                        .toList(),
                inUse || other.inUse);
    }
}
