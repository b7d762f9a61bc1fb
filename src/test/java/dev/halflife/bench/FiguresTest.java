package dev.halflife.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FiguresTest {
    private static final Instant NOON = Instant.parse("2030-01-01T12:00:00Z");
    private static final Cost FREE = new Cost(Map.of(), Map.of(), Map.of(), 0, 0, null);
    private static final BenchResult FLOOR = new BenchResult("floor:1000", 1000, 8, FREE);

    @Test
    void percentileIsTheNearestRank() {
        List<Double> descending =
                IntStream.range(0, 150).mapToObj(i -> 150.0 - i).toList();

        assertThat(Stream.of(0, 50, 99, 100).map(percent -> Statistics.percentile(descending, percent)))
                .containsExactly(1.0, 75.0, 149.0, 150.0);
        assertThat(Statistics.median(List.of(9.0, 1.0, 2.0))).isEqualTo(2);
        assertThatThrownBy(() -> Statistics.median(List.of())).hasMessage("Nothing was measured");
    }

    @Test
    void rateAndLatencyAreSetAgainstTheFloor() {
        var burst = new BenchResult("burst:1000", 1000, 20, FREE);

        assertThat(burst.withShareOf(FLOOR).figures()).containsEntry("share of the floor's rate, %", 40.0);
        assertThat(burst.withLatency(List.of(0.016, 0.5, 0.032), FLOOR).figures())
                .containsEntry("median in floor times per certificate", 4.0);
    }

    @Test
    void latenessCountsFromTheRenewalTimeOfTheCertificateThatWasReplaced() {
        var seen = new ReadyTimes();
        seen.record(event("False", 1, NOON), NOON.minusSeconds(61));
        seen.record(event("True", 1, NOON), NOON.minusSeconds(60));
        assertThat(seen.overdueAt(NOON)).isEqualTo(1);
        seen.record(event("True", 2, NOON.plusSeconds(60)), NOON.plusSeconds(3));

        assertThat(seen.overdueAt(NOON)).isZero();
        assertThat(seen.secondsToReady("web", NOON.minusSeconds(70))).containsExactly(10.0);
        assertThat(FLOOR.withLateness(seen.renewals(), Duration.ofMinutes(2)).figures())
                .containsEntry("renewals", 1.0)
                .containsEntry("p99 as share of the lifetime, %", 2.5);
    }

    @Test
    void curveKeepsItsEnds() {
        List<Double> times =
                IntStream.rangeClosed(1, 1000).mapToObj(i -> i / 2.0).toList();

        assertThat(Statistics.curve(times))
                .hasSize(100)
                .startsWith(new BenchResult.Point(0.5, 1))
                .endsWith(new BenchResult.Point(500, 1000));
        assertThat(Statistics.curve(List.of(3.0))).containsExactly(new BenchResult.Point(3, 1));
    }

    @Test
    void scenarioHasAKnownNameAndAPositiveSize() {
        assertThat(Scenario.parse(List.of("rsa", "burst:25", "cert-manager", "rsa"), true))
                .hasToString("[rsa:300, burst:25, cert-manager:1000, rsa:300]");
        for (String wrong : List.of("burst:0", "burst:", "burst:1e3", "bust", "")) {
            assertThatThrownBy(() -> Scenario.parse(List.of(wrong), true)).hasMessageContaining("is no scenario");
        }
    }

    @Test
    void eachFigureOfRepeatedRunsIsItsOwnMedian() {
        BenchResult once = run("cert-manager:1000", 90, 9, 80);
        List<BenchResult> medians = Medians.of(List.of(
                run("burst:1000", 40, 2, 100), once, run("burst:1000", 10, 3, 150), run("burst:1000", 20, 7, 300)));

        assertThat(medians).hasSize(2).endsWith(once);
        BenchResult burst = medians.get(0);
        assertThat(burst.seconds()).isEqualTo(20);
        assertThat(burst.curve()).containsExactly(new BenchResult.Point(20, 1));
        assertThat(burst.cost()).isEqualTo(cost(3, 150));
        assertThat(burst.figures()).isEqualTo(Map.of("runs", 3.0, "fastest run, s", 10.0, "slowest run, s", 40.0));
    }

    @Test
    void ratioOfRepeatedRunsIsTheMedianOfTheirRatios() {
        List<BenchResult> medians = Medians.of(List.of(
                run("burst:1000", 10, 1, 1).withShareOf(run("floor:1000", 2, 1, 1)),
                run("burst:1000", 20, 1, 1).withShareOf(run("floor:1000", 16, 1, 1)),
                run("burst:1000", 40, 1, 1).withShareOf(run("floor:1000", 10, 1, 1))));

        // The ratio of the median times would be 50.
        assertThat(medians.get(0).figures()).containsEntry("share of the floor's rate, %", 25.0);
    }

    @Test
    void reportKeepsEachRunAndOpensWithOrWithoutItsMedians(@TempDir Path folder) throws IOException {
        var report = new BenchReport(Map.of(), List.of(FLOOR, FLOOR), List.of());
        Path file = folder.resolve("run.json");
        report.write(file);

        assertThat(file).content().contains("\"medians\"", "\"runs\" : 2.0");
        assertThat(BenchReport.read(file)).isEqualTo(report);
        Files.writeString(file, "{\"setting\": {}, \"results\": [], \"failures\": []}");
        assertThat(BenchReport.read(file).medians()).isEmpty();
    }

    @Test
    void plotDrawsCertManagerInThePanelOfTheSameBurst() {
        List<BenchResult> runs = Stream.of("floor:1000", "burst:1000", "cert-manager:1000", "burst:1000", "floor:50")
                .map(name -> run(name, 10, 1, 1))
                .toList();
        String svg = Plot.of(new BenchReport(Map.of(), runs, List.of()));

        assertThat(svg).containsOnlyOnce("Ready, of").contains(">cert-manager<");
        assertThat(svg.lines().filter(line -> line.startsWith("<polyline"))).hasSize(3);
    }

    private static BenchResult run(String name, double seconds, int calls, double peakMebibytes) {
        return new BenchResult(name, 1000, seconds, cost(calls, peakMebibytes)).withCurve(List.of(seconds));
    }

    private static Cost cost(int calls, double peakMebibytes) {
        Map<String, Long> counts = Map.of("any", (long) calls);
        return new Cost(counts, counts, counts, calls, calls, peakMebibytes);
    }

    private static String event(String ready, int revision, Instant renewalTime) {
        return """
                {"type":"MODIFIED","object":{"metadata":{"managedFields":[{"f:name":{},"f:revision":{}}],"name":"web"},\
                "spec":{"issuerRef":{"name":"vault"}},"status":{"conditions":[{"status":"%s","type":"Ready"}],\
                "renewalTime":"%s","revision":%d}}}""".formatted(ready, renewalTime, revision);
    }
}
