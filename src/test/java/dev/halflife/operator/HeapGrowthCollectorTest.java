package dev.halflife.operator;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HeapGrowthCollectorTest {
    private long heap = 100;
    private int collections;
    private Runnable nextCheck;

    @Test
    void collectsOnceForEachGrowthEvenIfTheCollectionGrowsTheHeap() {
        new HeapGrowthCollector(() -> heap, this::collect, (delay, task) -> nextCheck = task).check();
        assertThat(collections).isZero();

        heap = 101;
        nextCheck.run();
        nextCheck.run();
        assertThat(collections).isOne();

        heap++;
        nextCheck.run();
        assertThat(collections).isEqualTo(2);
    }

    private void collect() {
        collections++;
        heap += 20;
    }
}
