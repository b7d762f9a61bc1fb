package dev.halflife.bench;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.halflife.testbed.ApiCallCounts;
import dev.halflife.testbed.Cluster;
import dev.halflife.testbed.KeepAliveConnection;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.Yaml;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/** A fresh etcd, API server and Vault for one measurement, with methods to create load and wait for results. */
final class BenchServers implements AutoCloseable {
    private static final Duration STALL = Duration.ofMinutes(3);
    private static final Duration REPORT_EVERY = Duration.ofSeconds(10);
    private static final Duration POLL = Duration.ofMillis(20);
    private static final int MAX_NAMESPACES = 100;

    private final Testbed testbed;
    private final MeasuredOperator measured;
    private final List<KeepAliveConnection> connections = new ArrayList<>();
    private final List<ApiWatch> watches = new ArrayList<>();
    private final Map<String, Long> ownWrites = new HashMap<>();

    private BenchServers(Testbed testbed, MeasuredOperator measured) {
        this.testbed = testbed;
        this.measured = measured;
    }

    static BenchServers start(String name, MeasuredOperator measured) {
        var servers = new BenchServers(Testbed.start("bench-" + name), measured);
        try {
            servers.install();
            servers.awaitLists();
            return servers;
        } catch (RuntimeException e) {
            servers.close();
            throw e;
        }
    }

    private void install() {
        testbed.install();
        if (measured.crds().isPresent()) {
            Path crds = measured.crds().get();
            String source = Files.exists(crds.resolve("kustomization.yaml")) ? "--kustomize=" : "--filename=";
            // Without the slash, kubectl takes a link to a folder for a file.
            cluster().kubectl().run("apply", "--server-side", source + crds + (Files.isDirectory(crds) ? "/" : ""));
            testbed.awaitKinds();
        } else if (isForeign()) {
            Progress.ask("Apply the CRDs of %s with KUBECONFIG=%s, then press Enter:"
                    .formatted(measured.group(), cluster().kubeconfig()));
            testbed.awaitKinds();
        }
    }

    /**
     * Lists each kind once. The first list of a new CRD gets a 429, and that wait must not
     * count as the operator's start-up time.
     */
    private void awaitLists() {
        for (String kind : List.of("Certificate", "Issuer", "ClusterIssuer", "CARoot")) {
            cluster().objects(kind, "");
        }
        if (isForeign()) {
            cluster()
                    .kubectl()
                    .run("get", "--all-namespaces", "certificates.%1$s,issuers.%1$s".formatted(measured.group()));
        }
    }

    private boolean isForeign() {
        return !measured.group().equals(MeasuredOperator.OUR_GROUP);
    }

    Testbed testbed() {
        return testbed;
    }

    Cluster cluster() {
        return testbed.cluster();
    }

    /** Creates one namespace with an Issuer whose Vault role stores no certificates. */
    List<Tenant> oneTenant() {
        return tenants(1);
    }

    /** Creates a namespace with an Issuer for every ten Certificates, up to a hundred namespaces. */
    List<Tenant> tenantsFor(int certificates) {
        return tenants(Math.max(1, Math.min(MAX_NAMESPACES, certificates / 10)));
    }

    private List<Tenant> tenants(int count) {
        Tenant[] tenants = new Tenant[count];
        LoadGenerator.flatOut(count, (worker, i) -> {
            tenants[i] = testbed.tenant("team-" + i);
            tenants[i].pki().permissiveRole(Map.of("no_store", true));
            if (isForeign()) {
                copyIssuer(tenants[i]);
            }
        });
        return List.of(tenants);
    }

    private void copyIssuer(Tenant tenant) {
        ObjectNode issuer = Yaml.parse(
                "{apiVersion: %s/v1, kind: Issuer, metadata: {name: %s}}".formatted(measured.group(), Tenant.ISSUER));
        ObjectNode spec = (ObjectNode) tenant.issuer().get().path("spec");
        // halflife and the other operator read a full mount path alike, but not a short one.
        spec.withObject("/vault/auth/kubernetes").put("mountPath", "/v1/auth/kubernetes");
        try (KeepAliveConnection connection = cluster().connect()) {
            connection.post(
                    "/apis/%s/v1/namespaces/%s/issuers".formatted(measured.group(), tenant.name()),
                    issuer.set("spec", spec).toString());
        }
    }

    /**
     * Runs the benchmark's own API writes, which {@link CallCounter} subtracts from its counts. Each
     * {@code job} must make exactly one write.
     */
    void write(String resource, int jobs, BiConsumer<KeepAliveConnection, Integer> job) {
        while (connections.size() < Math.min(LoadGenerator.WORKERS, jobs)) {
            connections.add(cluster().connect());
        }
        LoadGenerator.flatOut(jobs, (worker, i) -> job.accept(connections.get(worker), i));
        ownWrites.merge(resource, (long) jobs, Long::sum);
    }

    ApiCallCounts ownWrites() {
        return new ApiCallCounts(Map.copyOf(ownWrites));
    }

    void apply(List<CertificateToCreate> certificates) {
        write("certificates", certificates.size(), (connection, i) -> apply(connection, certificates.get(i)));
    }

    /** Applies a Certificate with the same call as {@code kubectl apply --server-side}. */
    void apply(KeepAliveConnection connection, CertificateToCreate certificate) {
        connection.send(
                "PATCH",
                certificate.path(measured.group()) + "?fieldManager=bench",
                "application/apply-patch+yaml",
                certificate.manifest(measured.group()));
    }

    void applyEvenly(List<CertificateToCreate> certificates, Duration span) {
        LoadGenerator.evenly(certificates.size(), span, i -> apply(List.of(certificates.get(i))));
    }

    void watch(String collection, Consumer<String> events) {
        watches.add(new ApiWatch(cluster(), collection, events));
    }

    ReadyTimes watchCertificates() {
        var readyTimes = new ReadyTimes();
        watch("/apis/" + measured.group() + "/v1/certificates", event -> readyTimes.record(event, Instant.now()));
        return readyTimes;
    }

    RunningOperator launch(String name, String... flags) {
        return measured.launcher().launch(testbed, name, List.of(flags));
    }

    /**
     * Polls {@code count} until it reaches {@code goal}, and fails if it stalls. Polling does not skew the results:
     * {@code count} reads only this JVM's memory, and the measured times come from the watches.
     */
    void await(String what, int goal, IntSupplier count, RunningOperator... operators) {
        Instant moved = Instant.now();
        Instant reported = moved;
        int before = -1;
        for (int done = count.getAsInt(); done < goal; done = count.getAsInt()) {
            watches.forEach(ApiWatch::requireAlive);
            Instant now = Instant.now();
            if (done != before) {
                before = done;
                moved = now;
            } else if (now.isAfter(moved.plus(STALL))) {
                throw new IllegalStateException("Stuck at %d of %d %s".formatted(done, goal, what));
            }
            if (now.isAfter(reported.plus(REPORT_EVERY))) {
                Stream.of(operators).forEach(RunningOperator::requireAlive);
                Progress.say("%d of %d %s".formatted(done, goal, what));
                reported = now;
            }
            LoadGenerator.sleepUntil(now.plus(POLL));
        }
    }

    @Override
    public void close() {
        // Stop the servers first: closing a TLS socket blocks while another thread is reading from it.
        testbed.close();
        watches.forEach(ApiWatch::close);
        connections.forEach(KeepAliveConnection::close);
    }
}
