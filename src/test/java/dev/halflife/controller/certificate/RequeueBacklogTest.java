package dev.halflife.controller.certificate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.ManualClock;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RequeueBacklogTest {
    private final ManualClock clock = new ManualClock();
    private final List<ResourceID> requeued = new ArrayList<>();
    private final List<Runnable> timers = new ArrayList<>();
    private final RequeueBacklog backlog = new RequeueBacklog(requeued::add, (delay, task) -> timers.add(task), clock);
    private final List<ResourceID> many = IntStream.range(0, 100)
            .mapToObj(i -> new ResourceID("web" + i, "shop"))
            .toList();

    @Test
    void onlyAFewReachTheWorkersAtATimeAndNoneIsLost() {
        many.forEach(backlog::add);

        for (int done = 0; done < many.size(); done++) {
            assertThat(requeued).hasSize(Math.min(many.size(), done + RequeueBacklog.MAX_RUNNING));
            backlog.finished(requeued.get(done));
        }
        assertThat(requeued).isEqualTo(many);
    }

    @Test
    void aChangeDuringAReconcileCausesAnother() {
        many.forEach(backlog::add);
        backlog.add(many.get(0));
        backlog.add(many.get(99));

        for (int done = 0; done < requeued.size(); done++) {
            backlog.finished(requeued.get(done));
        }

        assertThat(requeued).hasSize(many.size() + 1).endsWith(many.get(99), many.get(0));
    }

    @Test
    void namespacesTakeTurns() {
        var other = new ResourceID("web", "bank");
        many.forEach(backlog::add);
        backlog.add(other);

        many.subList(0, 2).forEach(backlog::finished);

        assertThat(requeued).endsWith(other);
    }

    @Test
    void reconcilesThatNeverEndOnlySlowItDown() {
        many.forEach(backlog::add);
        timers.remove(0).run();
        assertThat(requeued).hasSize(RequeueBacklog.MAX_RUNNING);

        clock.advance(RequeueBacklog.RECLAIM_AFTER);
        timers.remove(0).run();

        assertThat(requeued).hasSize(2 * RequeueBacklog.MAX_RUNNING);
        assertThat(timers).hasSize(1);
    }
}
