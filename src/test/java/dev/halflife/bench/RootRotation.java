package dev.halflife.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.testbed.CaAdmin;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.Yaml;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Measures the rotation of a root that has an intermediate, from raising the revision until it is Stable again.
 * Meanwhile short-lived Certificates under another CA keep falling due, to show how much the rotation delays renewals.
 */
final class RootRotation {
    private static final Duration TRUST_DELAY = Duration.ofSeconds(1);

    /** A root's rotation waits for {@code trustDelay} in Publishing and in Retiring. */
    private static final int TRUST_DELAYS = 2;

    private static final int SHORT_LIVED = 200;
    private static final Duration SHORT_LIFETIME = Duration.ofMinutes(2);
    private static final String SHORT_PREFIX = "short";
    private static final int WRITES_PER_RENEWAL = 2;
    private static final List<String> PHASES = List.of("Publishing", "Reissuing", "Retiring", "Stable");
    private static final String CA_ROOTS = "/apis/" + MeasuredOperator.OUR_GROUP + "/v1/caroots";

    private RootRotation() {}

    static void run(Scenario scenario, Supplier<BenchServers> stages, Consumer<BenchResult> results) {
        int size = scenario.size();
        try (BenchServers servers = stages.get()) {
            List<Tenant> tenants = servers.tenantsFor(size);
            ReadyTimes seen = servers.watchCertificates();
            try (RunningOperator operator = servers.launch("setup")) {
                buildHierarchy(servers.testbed(), tenants);
                servers.apply(CertificateToCreate.many(size, "web", KeyKind.ECDSA, tenants));
                servers.await("Ready", size, seen::ready, operator);
                operator.awaitQuiet();
            }
            Tenant bystander = servers.testbed().tenant("bystander");
            bystander.pki().permissiveRole(Map.of("no_store", true));
            Map<String, Instant> began = watchPhases(servers);
            // Start a new process, so that its counters and peak memory leave out the first issuances.
            try (RunningOperator operator = servers.launch("operator")) {
                operator.awaitQuiet();
                startRenewals(servers, bystander, seen, operator);
                var counter = new CallCounter(servers);
                Progress.say("Rotating");
                Instant start = Instant.now();
                servers.write(
                        "caroots",
                        1,
                        (connection, unused) -> connection.mergePatch(
                                CA_ROOTS + "/root", "{\"spec\":{\"rotation\":{\"revision\":1}}}"));

                servers.await("reissued or renewed", size, seen::renewed, operator);
                servers.await("phases", PHASES.size(), began::size, operator);
                servers.await("reissued", size, () -> reissues(seen).size(), operator);
                Cost cost = counter.read(operator);
                Instant end = began.get("Stable");
                // Wait for the overdue renewals, or the most delayed ones would be missing from the results.
                servers.await("up to date", SHORT_LIVED, () -> SHORT_LIVED - seen.overdueAt(end), operator);
                List<ReadyTimes.Renewal> during = seen.renewals().stream()
                        .filter(renewal -> isShortLived(renewal)
                                && renewal.seen().isAfter(start)
                                && !renewal.due().isAfter(end))
                        .toList();
                double seconds = Statistics.seconds(start, end);
                BenchResult result = new BenchResult(scenario.toString(), size, seconds, cost)
                        .with("trust delays aside, s", seconds - TRUST_DELAYS * Statistics.seconds(TRUST_DELAY))
                        .with("namespaces", tenants.size())
                        .with("trustDelay, s", Statistics.seconds(TRUST_DELAY));
                for (int i = 1; i < PHASES.size(); i++) {
                    String phase = PHASES.get(i - 1);
                    result = result.with(phase + ", s", Statistics.seconds(began.get(phase), began.get(PHASES.get(i))));
                }
                double worst = Statistics.max(
                        during.stream().map(ReadyTimes.Renewal::secondsLate).toList());
                results.accept(result.with("reissues", reissues(seen).size())
                        .with(
                                "API writes per Certificate",
                                (double) (cost.writes() - (long) WRITES_PER_RENEWAL * during.size()) / size)
                        .withLateness(during, SHORT_LIFETIME)
                        .with(
                                "worst as share of the lifetime, %",
                                Statistics.percent(worst, Statistics.seconds(SHORT_LIFETIME))));
            }
        }
    }

    /** Creates the short-lived Certificates so that they fall due evenly, and waits for the first renewal. */
    private static void startRenewals(
            BenchServers servers, Tenant bystander, ReadyTimes seen, RunningOperator operator) {
        Progress.say("Creating %d short-lived Certificates".formatted(SHORT_LIVED));
        servers.applyEvenly(
                CertificateToCreate.many(SHORT_LIVED, SHORT_PREFIX, KeyKind.ECDSA, List.of(bystander)).stream()
                        .map(certificate -> certificate.living(SHORT_LIFETIME))
                        .toList(),
                SHORT_LIFETIME.dividedBy(2));
        servers.await("renewed", 1, seen::renewed, operator);
    }

    private static List<ReadyTimes.Renewal> reissues(ReadyTimes seen) {
        return seen.renewals().stream()
                .filter(renewal -> !isShortLived(renewal))
                .toList();
    }

    private static boolean isShortLived(ReadyTimes.Renewal renewal) {
        return renewal.name().startsWith(SHORT_PREFIX);
    }

    private static void buildHierarchy(Testbed testbed, List<Tenant> tenants) {
        CaAdmin root = CaAdmin.create(testbed.cluster(), testbed.vault(), "root");
        CaAdmin issuing = CaAdmin.create(testbed.cluster(), testbed.vault(), "issuing");
        root.caRoot("""
                rotation: {trustDelay: %ds}
                trust: {configMapName: trust, namespaceSelector: {matchLabels: {trust: root}}}
                """.formatted(TRUST_DELAY.toSeconds()));
        issuing.caRoot("""
                ca: {signedBy: {caRootRef: {name: root}}}
                roles: [{name: web, parameters: {allow_any_name: true, require_cn: false, key_type: any, no_store: true}}]
                """).awaitReady();
        String path = issuing.pki().signPath();
        LoadGenerator.flatOut(tenants.size(), (worker, i) -> {
            Tenant tenant = tenants.get(i);
            testbed.cluster().object("Namespace", "", tenant.name()).patch("metadata: {labels: {trust: root}}");
            testbed.vault().allowUpdate(tenant.name(), path);
            tenant.issuer(Tenant.ISSUER, "{vault: {path: %s}, caRootRef: {name: issuing}}".formatted(path))
                    .awaitReady();
        });
    }

    /**
     * Returns a live map of when the root was first seen in each phase. A phase that the watch
     * missed gets the time of the next one.
     */
    private static Map<String, Instant> watchPhases(BenchServers servers) {
        Map<String, Instant> began = new ConcurrentHashMap<>();
        servers.watch(CA_ROOTS, event -> {
            Instant now = Instant.now();
            JsonNode object = Yaml.parse(event).path("object");
            String phase = object.at("/status/phase").asText();
            boolean started =
                    !phase.equals("Stable") || object.at("/status/revision").asInt() > 0;
            if (started && object.at("/metadata/name").asText().equals("root")) {
                PHASES.subList(0, PHASES.indexOf(phase) + 1).forEach(reached -> began.putIfAbsent(reached, now));
            }
        });
        return began;
    }
}
