package dev.halflife.operator;

import dev.halflife.kube.runtime.Timers;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Runs a full garbage collection whenever the heap has grown, as the serial collector of Java 17 does by itself. That of
 * Java 25 instead lets replaced certificates fill the heap to its maximum before it collects them.
 */
final class HeapGrowthCollector {
    /** Set in jvm.options, beside the choice of collector. Other collectors resize the heap all the time. */
    private static final String ENABLED = "halflife.collectOnHeapGrowth";

    private static final Duration INTERVAL = Duration.ofMillis(500);

    private final LongSupplier heapSize;
    private final Runnable collect;
    private final Timers timers;
    private long sizeAfterCollection;

    HeapGrowthCollector(LongSupplier heapSize, Runnable collect, Timers timers) {
        this.heapSize = heapSize;
        this.collect = collect;
        this.timers = timers;
        this.sizeAfterCollection = heapSize.getAsLong();
    }

    static void startIfNeeded() {
        if (Boolean.getBoolean(ENABLED) && Runtime.version().feature() > 17) {
            new HeapGrowthCollector(Runtime.getRuntime()::totalMemory, System::gc, Timers.SYSTEM).check();
        }
    }

    void check() {
        if (heapSize.getAsLong() > sizeAfterCollection) {
            collect.run();
            sizeAfterCollection = heapSize.getAsLong();
        }
        timers.after(INTERVAL, this::check);
    }
}
