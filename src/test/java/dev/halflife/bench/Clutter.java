package dev.halflife.bench;

import dev.halflife.testbed.Tenant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Starts without and with {@link Bystanders}. A start ends when it has issued one Certificate. */
final class Clutter {
    private static final int STARTS = 3;

    private final Stage stage;
    private final Bystanders kind;
    private final Tenant tenant;
    private final Sightings seen;

    private Clutter(Stage stage, Bystanders kind) {
        this.kind = kind;
        this.stage = stage;
        this.tenant = stage.oneTenant().get(0);
        this.seen = stage.watchCertificates();
    }

    static void run(Scenario scenario, Bystanders kind, Subject subject, Consumer<Result> results) {
        String label = scenario.kind().label();
        try (Stage bare = Stage.start(label + "-0", subject);
                Stage full = Stage.start(label + "-" + scenario.size(), subject)) {
            var tidy = new Clutter(bare, kind);
            var cluttered = new Clutter(full, kind);
            cluttered.fill(scenario.size());
            // Only the first start has to write the Issuer's status, and meets servers that are still busy.
            tidy.start("unmeasured");
            cluttered.start("unmeasured");
            List<Result> tidyStarts = new ArrayList<>();
            List<Result> clutteredStarts = new ArrayList<>();
            // In turns, so that a machine that slows down does so for both.
            for (int i = 0; i < STARTS; i++) {
                tidyStarts.add(tidy.start(label + ":0"));
                clutteredStarts.add(cluttered.start(scenario.toString()));
            }
            Result without = median(tidyStarts);
            Result with = median(clutteredStarts);
            results.accept(without);
            results.accept(with.with("start-up time, change, %", change(without.seconds(), with.seconds()))
                    .with(
                            "peak memory, change, %",
                            change(without.cost().peakMebibytes(), with.cost().peakMebibytes()))
                    .with(
                            "peak memory, added, MiB",
                            with.cost().peakMebibytes() - without.cost().peakMebibytes()));
        }
    }

    private static double change(double before, double after) {
        return Numbers.percent(after - before, before);
    }

    private void fill(int count) {
        Progress.say("Creating %d %s".formatted(count, kind.resource));
        String path = "/api/v1/namespaces/" + tenant.name() + "/" + kind.resource;
        stage.write(kind.resource, count, (wire, i) -> wire.post(path, kind.manifest(i)));
    }

    /** Time and memory are each their own median. The rest is from the last start. */
    private static Result median(List<Result> starts) {
        List<Double> seconds = starts.stream().map(Result::seconds).toList();
        List<Double> peaks =
                starts.stream().map(start -> start.cost().peakMebibytes()).toList();
        Cost last = starts.get(STARTS - 1).cost();
        var cost = new Cost(
                last.apiWrites(),
                last.apiReads(),
                last.vaultCalls(),
                last.vaultTokens(),
                last.cpuSeconds(),
                Numbers.median(peaks));
        return new Result(starts.get(0).name(), 1, Numbers.median(seconds), cost)
                .with(
                        "slowest start over the fastest, %",
                        change(Numbers.percentile(seconds, 0), Numbers.max(seconds)));
    }

    private Result start(String name) {
        int issued = seen.ready();
        String prefix = "start-" + issued;
        Order order =
                Order.many(1, prefix, KeyKind.ECDSA, List.of(tenant)).get(0).living(kind.lifetime);
        Runnable awaitUse = kind.expectUseOf(tenant, order.name());
        stage.apply(List.of(order));
        var meter = new Meter(stage);
        try (Running operator = stage.launch(prefix)) {
            stage.await("Ready", issued + 1, seen::ready, operator);
            awaitUse.run();
            operator.awaitQuiet();
            double seconds = seen.secondsToReady(prefix, operator.launched()).get(0);
            Cost cost = meter.read(operator);
            Progress.say("%s: %.2f s, %.0f MiB".formatted(name, seconds, cost.peakMebibytes()));
            return new Result(name, 1, seconds, cost);
        }
    }
}
