package dev.halflife.soak;

import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.ToLongFunction;

/** One measure in the first and in the last third of the footprints. */
record Trend(String measure, LongSummaryStatistics early, LongSummaryStatistics late) {
    static final int FEWEST_FOOTPRINTS = 6;
    private static final double TOLERANCE = 1.05;

    static List<Trend> of(List<Footprint> footprints) {
        return footprints.size() < FEWEST_FOOTPRINTS
                ? List.of()
                : List.of(
                        of("Heap in KiB", footprints, Footprint::heapKibibytes),
                        of("Threads", footprints, Footprint::threads),
                        of("Sockets", footprints, Footprint::sockets));
    }

    private static Trend of(String measure, List<Footprint> all, ToLongFunction<Footprint> value) {
        int third = all.size() / 3;
        return new Trend(
                measure,
                all.stream().limit(third).mapToLong(value).summaryStatistics(),
                all.stream().skip(all.size() - third).mapToLong(value).summaryStatistics());
    }

    /** Pools swell and shrink with each backlog. A leak lifts even the lowest late value over the highest early one. */
    boolean grows() {
        return late.getMin() > early.getMax() * TOLERANCE;
    }

    @Override
    public String toString() {
        return "%s: %d to %d early, %d to %d late"
                .formatted(measure, early.getMin(), early.getMax(), late.getMin(), late.getMax());
    }
}
