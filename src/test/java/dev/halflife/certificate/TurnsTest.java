package dev.halflife.certificate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.ManualClock;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TurnsTest {
    private final ManualClock clock = new ManualClock();
    private final List<String> woken = new ArrayList<>();
    private final Turns turns = new Turns(12, id -> woken.add(id.getName()), clock);

    private boolean enter(String name, String issuer, int secondsLeft) {
        return turns.enter(new ResourceID(name), issuer, clock.instant().plusSeconds(secondsLeft));
    }

    @Test
    void theNearestExpiryGoesNextAndKeepsItsTurnAgainstNewcomers() {
        assertThat(List.of(enter("first", "a", 900), enter("relaxed", "a", 600), enter("urgent", "a", 20)))
                .containsExactly(true, false, false);

        turns.leave(new ResourceID("first"));

        assertThat(woken).containsExactly("urgent");
        assertThat(List.of(enter("newcomer", "a", 1), enter("urgent", "a", 20))).containsExactly(false, true);
    }

    @Test
    void aStuckIssuerHoldsUpNoOther() {
        enter("stuck", "a", 60);

        assertThat(enter("elsewhere", "b", 60)).isTrue();
    }

    @Test
    void aLaneWidensWithSuccessUpToItsBoundAndNarrowsOnTrouble() {
        IntStream.range(0, 100).forEach(i -> enter("c" + i, "a", i));
        for (int i = 0; i < 30; i++) {
            turns.succeeded(new ResourceID("c" + i));
            turns.leave(new ResourceID("c" + i));
        }
        assertThat(woken).hasSize(29 + 12);

        turns.troubled(new ResourceID("c30"));
        turns.leave(new ResourceID("c30"));
        assertThat(woken).hasSize(29 + 12);
    }

    @Test
    void aPauseHoldsForTheWholeLane() {
        enter("throttled", "a", 60);
        turns.pause(new ResourceID("throttled"), Duration.ofSeconds(3));
        assertThat(enter("other", "a", 90)).isFalse();

        clock.advance(Duration.ofSeconds(3));
        assertThat(enter("other", "a", 90)).isFalse();
        assertThat(woken).containsExactly("throttled");
    }
}
