package dev.halflife.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A benchmark scenario at a given size. Each scenario starts its own servers. */
record Scenario(Kind kind, int size) {
    enum Kind {
        BURST(1000),
        CERT_MANAGER(1000),
        RESTART(1000),
        RSA(300),
        STEADY(2000),
        LATENCY(100),
        ROTATION(1000),
        CLUTTER(5000),
        PODS(10_000),
        REQUESTS(1000),
        FAIRNESS(1000),
        SHARDS(1000);

        private final int usualSize;

        Kind(int usualSize) {
            this.usualSize = usualSize;
        }

        String label() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }

        boolean suitsAnyOperator() {
            return this != ROTATION && this != PODS && this != REQUESTS && this != SHARDS && this != CERT_MANAGER;
        }
    }

    /**
     * Parses scenario names such as {@code burst:1000}. An empty list selects the default
     * scenarios that the operator supports.
     */
    static List<Scenario> parse(List<String> names, boolean ourJar) {
        List<String> all = List.of(
                "burst",
                "cert-manager",
                "restart:10000",
                "rsa",
                "steady",
                "latency",
                "rotation",
                "clutter",
                "pods",
                "requests",
                "fairness",
                "shards");
        List<Scenario> scenarios = new ArrayList<>();
        for (String name : names.isEmpty() ? all : names) {
            Scenario scenario = parse(name);
            if (ourJar || scenario.kind.suitsAnyOperator()) {
                scenarios.add(scenario);
            } else if (!names.isEmpty()) {
                throw new IllegalArgumentException(name + " does not go with --group or --operator-command.");
            }
        }
        return scenarios;
    }

    private static Scenario parse(String text) {
        Matcher parts = Pattern.compile("([a-z-]+)(?::([1-9][0-9]{0,6}))?").matcher(text);
        for (Kind kind : Kind.values()) {
            if (parts.matches() && kind.label().equals(parts.group(1))) {
                return new Scenario(kind, parts.group(2) == null ? kind.usualSize : Integer.parseInt(parts.group(2)));
            }
        }
        throw new IllegalArgumentException(
                "'%s' is no scenario, such as burst:1000. --help lists them.".formatted(text));
    }

    /** Returns the scenario that this one counts as a run of. A restart begins with a burst. */
    Scenario countsAs() {
        return kind == Kind.RESTART ? new Scenario(Kind.BURST, size) : this;
    }

    void run(MeasuredOperator measured, Floor floor, Consumer<BenchResult> results) {
        MeasuredOperator operator = kind == Kind.CERT_MANAGER ? CertManager.install() : measured;
        Supplier<BenchServers> servers = () -> BenchServers.start(kind.label() + "-" + size, operator);
        switch (kind) {
            case BURST, CERT_MANAGER -> new Burst(this, KeyKind.ECDSA, false).run(servers, floor, results);
            case REQUESTS -> new PodRequestBurst(this).run(servers, floor, results);
            case RESTART -> new Burst(countsAs(), KeyKind.ECDSA, true).run(servers, floor, results);
            case RSA -> new Burst(this, KeyKind.RSA_2048, false).run(servers, floor, results);
            case STEADY -> Steady.run(this, servers, results);
            case LATENCY -> Latency.run(this, servers, floor, results);
            case ROTATION -> RootRotation.run(this, servers, results);
            case CLUTTER -> UnrelatedObjectsScenario.run(this, UnrelatedObjects.SECRETS, measured, results);
            case PODS -> UnrelatedObjectsScenario.run(this, UnrelatedObjects.PODS, measured, results);
            case FAIRNESS -> Fairness.run(this, servers, results);
            case SHARDS -> Shards.run(this, servers, results);
        }
    }

    @Override
    public String toString() {
        return kind.label() + ":" + size;
    }
}
