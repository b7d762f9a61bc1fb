package dev.halflife.controller.caroot.rotation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.api.CARootStatus;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GateIntervalTest {
    @ParameterizedTest
    @CsvSource({"0, 15", "8000, 4", "9990, 1"})
    void checksComeSoonerAsTheWorkShrinks(int done, int seconds) {
        Instant now = Instant.EPOCH;

        assertThat(GateInterval.nextCheck(now.plusSeconds(1), Optional.of(new CARootStatus.Count(done, 10_000)), now))
                .isEqualTo(now.plusSeconds(seconds));
    }
}
