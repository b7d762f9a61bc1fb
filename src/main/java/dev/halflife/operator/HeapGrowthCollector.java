package dev.halflife.operator;

import dev.halflife.kube.runtime.Timers;
import java.time.Duration;

/**
 * Runs a full garbage collection whenever the heap has grown, as the serial collector of Java 17 does by itself. That of
 * Java 25 instead lets replaced certificates fill the heap to its maximum before it collects them.
 */
final class HeapGrowthCollector {
    /** Set in jvm.options, beside the choice of collector. Other collectors resize the heap all the time. */
    private static final String ENABLED = "halflife.collectOnHeapGrowth";

    private static final Duration INTERVAL = Duration.ofMillis(500);

    private long heapAfterCollection = Runtime.getRuntime().totalMemory();

    private HeapGrowthCollector() {}

    static void startIfNeeded() {
        if (Boolean.getBoolean(ENABLED) && Runtime.version().feature() > 17) {
            new HeapGrowthCollector().check();
        }
    }

    private void check() {
        if (Runtime.getRuntime().totalMemory() > heapAfterCollection) {
            System.gc();
            heapAfterCollection = Runtime.getRuntime().totalMemory();
        }
        Timers.SYSTEM.after(INTERVAL, this::check);
    }
}
