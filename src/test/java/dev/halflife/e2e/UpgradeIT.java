package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.A_WHILE;
import static dev.halflife.e2e.Checks.assertUsable;
import static dev.halflife.e2e.Checks.renew;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.testbed.Bind;
import dev.halflife.testbed.Cluster;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.Tools;
import dev.halflife.testbed.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.Record;

/**
 * Tests the two compatibility promises of {@code CONTRIBUTING.md} against the first release, which is
 * built from the Git history.
 */
@Order(1)
class UpgradeIT {
    private final Path release = Path.of(Tools.path("release-1"));

    @AutoClose
    private final Testbed testbed = Testbed.start("UpgradeIT");

    @Test
    void upgradeChangesNothingAndFinishesWhatWasBegun() throws IOException {
        testbed.cluster()
                .kubectl()
                .run("apply", "--server-side", "-k", release.resolve("deploy").toString());
        testbed.awaitKinds();
        String dns = "--dns-servers=" + testbed.dnsAddress();
        Operator old = testbed.startOperatorOf(release, dns);
        Tenant tenant = testbed.tenant("shop");
        try (var cas = new Hierarchy(tenant);
                var acme = PublicCa.start(testbed, tenant);
                Bind primary = testbed.startBind("primary")) {
            App app = storeOneOfEverything(tenant, acme);
            cas.rotation("revision: 1, trustDelay: 1h");
            Wait.until(
                    "the rotation to wait",
                    () -> {
                        app.finishRollout();
                        return cas.root.caRoot().status();
                    },
                    status -> status.has("waitingSince"));
            acme.issuer("slow", "solvers: [{dns01: {rfc2136: %s}}]".formatted(acme.rfc2136(primary, Bind.EXAMPLE)));
            KubeObject ordered = acme.certificate(
                    "ordered", "{issuerRef: {name: slow}, dnsNames: [ordered.%s]}".formatted(acme.domain()));
            List<Record> proofs = Wait.until(
                    "the TXT record", () -> primary.txtRecords(Bind.EXAMPLE, tenant.name()), found -> !found.isEmpty());
            Set<String> promised = new ReleasedInterface(release).list(old, tenant);
            old.stop();
            Map<String, JsonNode> stored = stored(tenant);
            JsonNode rotation = cas.root.caRoot().status();
            int restarts = app.restarts();

            testbed.install();
            Operator current = testbed.startOperator(dns);
            // The metrics of calls to Vault appear with the first call, and this one last.
            Wait.until("a call to Vault", current::metrics, page -> page.contains("halflife_vault_requests_total"));

            Set<String> offered = new ReleasedInterface(Path.of("").toAbsolutePath()).list(current, tenant);
            assertThat(offered).containsAll(promised);
            assertThat(promised)
                    .contains(
                            "flag run --shard",
                            "reason Issued",
                            "value .rbac.restarts",
                            "status JSON .certificates[].health");
            Wait.throughout(A_WHILE, () -> assertThat(stored(tenant)).isEqualTo(stored));
            assertThat(cas.root.caRoot().status()).isEqualTo(rotation);
            assertThat(app.restarts()).isEqualTo(restarts);

            proofs.forEach(
                    text -> acme.dns().add(Bind.EXAMPLE, text.getName().toString(), "TXT", text.rdataToString()));
            ordered.awaitReady();
            assertUsable(tenant.secret("ordered"), List.of(acme.pebble().root(0)));
            assertThat(acme.pebble().orders())
                    .as("one finished, and one taken over")
                    .isEqualTo(2);

            tenant.object("Certificate", "everything").patch("spec: {rolloutRestartTargets: null}");
            cas.trustDelay(Hierarchy.TRUST_DELAY);
            cas.awaitPhase("Stable");
            Hierarchy.assertReplacedOnce(cas.root, "halflife-g2-r1");
            Hierarchy.assertReplacedOnce(cas.issuing, "halflife-g2-r0");
            cas.awaitOnlyTrusted(cas.root.pki().ca());
        }
    }

    private App storeOneOfEverything(Tenant tenant, PublicCa acme) throws IOException {
        App app = App.create(tenant, "Deployment");
        tenant.opaqueSecret("stores", "password", "changeit\n");
        tenant.issue("everything", """
                commonName: everything.example.test
                dnsNames: [everything.example.test]
                ipAddresses: [192.0.2.7]
                privateKey: {algorithm: RSA, encoding: PKCS1, rotationPolicy: Never}
                deletionPolicy: Revoke
                secretTemplate: {labels: {tier: front}, annotations: {team: shop}}
                additionalOutputFormats: [{type: DER}, {type: CombinedPEM}]
                files: [{name: leaf.pem, content: Leaf}]
                keystores:
                  pkcs12: {create: true, passwordSecretRef: {name: stores}}
                  jks: {create: true, password: changeit}
                rolloutRestartTargets: [%s]
                """.formatted(app.target()));
        renew(tenant, "everything");
        app.awaitRestarts(1);
        tenant.apply("""
                apiVersion: v1
                kind: Service
                metadata: {name: route, annotations: {halflife.dev/issuer: vault, halflife.dev/secret-name: route}}
                spec: {ports: [{port: 443}]}
                """);
        tenant.object("Certificate", "route").awaitReady();

        var kv = KvStore.create(tenant, 2);
        kv.put("bought", kv.bought("web.example.test").fields());
        kv.certificate("bought", "dnsNames: [web.example.test]").awaitReady();
        acme.issuer("");
        acme.issue("public", "");
        return app;
    }

    /**
     * Returns the resourceVersion of each Secret, ConfigMap and Deployment. Omits the order state Secrets, which change
     * as an unfinished ACME order continues.
     */
    private static Map<String, JsonNode> stored(Tenant tenant) {
        Cluster cluster = tenant.cluster();
        Map<String, JsonNode> objects = new TreeMap<>();
        Stream.of("Secret", "ConfigMap", "Deployment")
                .flatMap(kind -> cluster.objects(kind, tenant.name()).stream())
                .filter(object -> !object.name().startsWith("halflife-order-"))
                .forEach(object -> objects.put(object.toString(), object.get().at("/metadata/resourceVersion")));
        return objects;
    }
}
