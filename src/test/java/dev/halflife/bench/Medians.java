package dev.halflife.bench;

import static java.util.Comparator.comparingDouble;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * Combines the runs of each scenario into one result. Every figure is the median of its own values, so a ratio is the
 * median of the runs' ratios, and need not equal the ratio of two medians.
 */
final class Medians {
    private Medians() {}

    /** Returns one result for each name, in the order in which the names first appear. */
    static List<BenchResult> of(List<BenchResult> results) {
        return results.stream().collect(groupingBy(BenchResult::name, LinkedHashMap::new, toList())).values().stream()
                .map(runs -> runs.size() == 1 ? runs.get(0) : combine(runs))
                .toList();
    }

    private static BenchResult combine(List<BenchResult> runs) {
        BenchResult middle = medianBy(runs, BenchResult::seconds);
        Map<String, Double> figures = new LinkedHashMap<>();
        for (BenchResult run : runs) {
            for (String name : run.figures().keySet()) {
                figures.put(
                        name,
                        Statistics.median(measured(runs, each -> each.figures().get(name))));
            }
        }
        Cost cost = cost(runs.stream().map(BenchResult::cost).toList());
        List<Double> seconds = measured(runs, BenchResult::seconds);
        return new BenchResult(middle.name(), middle.certificates(), middle.seconds(), cost, figures, middle.curve())
                .with("runs", runs.size())
                .with("fastest run, s", Statistics.percentile(seconds, 0))
                .with("slowest run, s", Statistics.max(seconds));
    }

    /** Counts by resource come whole from the run with the median total, so that they still add up to it. */
    private static Cost cost(List<Cost> costs) {
        List<Map<String, Long>> vaultCalls = measured(costs, Cost::vaultCalls);
        List<Double> peaks = measured(costs, Cost::peakMebibytes);
        return new Cost(
                medianBy(measured(costs, Cost::apiWrites), Cost::total),
                medianBy(measured(costs, Cost::apiReads), Cost::total),
                vaultCalls.isEmpty() ? null : medianBy(vaultCalls, Cost::total),
                medianBy(costs, Cost::vaultTokens).vaultTokens(),
                medianBy(costs, Cost::cpuSeconds).cpuSeconds(),
                peaks.isEmpty() ? null : Statistics.median(peaks));
    }

    private static <T, V> List<V> measured(List<T> runs, Function<T, V> value) {
        return runs.stream().map(value).filter(Objects::nonNull).toList();
    }

    /** Of an even number of runs, takes the lower middle one, as {@link Statistics#median} does. */
    private static <T> T medianBy(List<T> runs, ToDoubleFunction<T> value) {
        return runs.stream().sorted(comparingDouble(value)).toList().get((runs.size() - 1) / 2);
    }
}
