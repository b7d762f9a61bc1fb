package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.assertSignedStaysAt;
import static dev.halflife.e2e.Checks.assertUsable;
import static dev.halflife.e2e.Checks.names;
import static dev.halflife.e2e.Checks.renew;
import static dev.halflife.e2e.Schedule.VAULT_BACKDATING;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.halflife.testbed.CaAdmin;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Kubectl;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.TlsSecret;
import dev.halflife.testbed.Vault;
import dev.halflife.testbed.Wait;
import dev.halflife.testbed.Yaml;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The Secret is the state: a new process, even with new CRDs, carries on where the old one stopped. */
@OwnWorld
class RestartIT {
    private static final String WEB = "{dnsNames: [web.example.test], duration: 1h, privateKey: {algorithm: ECDSA}}";

    private final Tenant tenant;
    private final Operator operator;
    private final KubeObject crd;
    private final JsonNode shippedVersions;

    RestartIT(Tenant tenant, Operator operator) {
        this.tenant = tenant;
        this.operator = operator;
        this.crd = tenant.cluster().object("CustomResourceDefinition", "", "certificates.halflife.dev");
        this.shippedVersions = crd.get().at("/spec/versions");
    }

    @AfterEach
    void restoreTheSchema() {
        changeSchema(schema -> {});
    }

    @Test
    void renewalKeepsItsMomentAcrossARestart() {
        // This certificate's renewal time is still in the future, however long the restart takes.
        Schedule distant = Schedule.of(tenant, tenant.issue("distant", Fleet.lasting("100h")), VAULT_BACKDATING);
        tenant.pki().permissiveRole(Map.of("max_ttl", "60s"));
        Schedule near = Schedule.of(tenant, tenant.issue("near", WEB), VAULT_BACKDATING);
        near.assertPlannedAt(50);
        tenant.pki().permissiveRole(Map.of());

        operator.kill();
        operator.start();
        // Warm up first: a new process must log in and load its cryptography, which can take long on a busy machine.
        tenant.issue("warm-up", WEB);

        near.awaitPunctualRenewal(tenant, Instant.now()).assertPlannedAt(50);
        // This edit only forces the new process to write the status.
        tenant.object("Certificate", "distant")
                .patch("spec: {revisionHistoryLimit: 1}")
                .awaitReady();
        assertThat(Schedule.of(tenant, distant.secret(), VAULT_BACKDATING)).isEqualTo(distant);
        assertThat(tenant.pki().signed()).isEqualTo(4);
    }

    @Test
    void trustKeepsItsBytesAcrossARestart() {
        TeamCas cas = new TeamCas(tenant);
        CaAdmin admin = cas.admin("root");
        KubeObject caRoot = admin.caRoot("{%s, trust: {%s, crl: true, pkcs12: {create: true}, jks: {create: true}}}"
                .formatted(TeamCas.ROLES, cas.onlyHere()));
        TlsSecret secret = cas.leafUnder(admin.pki(), caRoot);
        JsonNode configMap = TeamCas.awaitBundle(cas.configMap(), admin.pki().ca());

        operator.restart();
        // This edit only makes the status show when the new process has reconciled.
        caRoot.patch("spec: {rotation: {trustDelay: 25h}}").awaitReady();

        assertThat(cas.configMap().get()).isEqualTo(configMap);
        assertThat(tenant.secret("web")).isEqualTo(secret);
    }

    @Test
    void keystoresKeepTheirBytesAndWorkloadsTheirPods() {
        App app = App.create(tenant, "Deployment");
        tenant.opaqueSecret("stores", "password", "changeit");
        tenant.issue("web", """
                dnsNames: [web.example.test]
                privateKey: {algorithm: ECDSA}
                rolloutRestartTargets: [%s]
                keystores:
                  pkcs12: {create: true, passwordSecretRef: {name: stores}}
                  jks: {create: true, password: changeit}
                """.formatted(app.target()));
        TlsSecret before = renew(tenant, "web");
        app.awaitRestarts(1);
        KubeObject certificate = tenant.object("Certificate", "web");
        IntConsumer reconcile = n -> certificate
                .patch("spec: {revisionHistoryLimit: %d}".formatted(n))
                .awaitReady();

        IntStream.rangeClosed(1, 10).forEach(reconcile);
        operator.restart();
        reconcile.accept(11);

        assertThat(tenant.secret("web")).isEqualTo(before);
        assertThat(app.restarts()).isEqualTo(1);
    }

    @Test
    void whatChangedWhileItWasStoppedIsPutRight() {
        List.of("edited", "lost", "unlabelled").forEach(name -> tenant.issue(name, WEB));
        operator.stop();

        KubeObject edited = tenant.object("Certificate", "edited").patch("spec: {dnsNames: [new.example.test]}");
        tenant.object("Secret", "lost").delete();
        tenant.object("Secret", "unlabelled").patch("metadata: {labels: null}");
        operator.start();

        edited.awaitReady();
        assertThat(names(tenant.secret("edited").leaf())).containsExactly("new.example.test");
        assertUsable(new TlsSecret(tenant.object("Secret", "lost").await("to be back", JsonNode::isObject)));
        tenant.object("Secret", "unlabelled")
                .await("to be labelled", secret -> secret.path("metadata").has("labels"));
        assertSignedStaysAt(5, tenant.pki());
    }

    @Test
    void pendingRevocationOutlastsARenewalAndARestart() {
        TlsSecret leaked = tenant.issue("web", WEB);
        KubeObject certificate = tenant.object("Certificate", "web");
        certificate.patch("metadata: {annotations: {halflife.dev/revoke: '%s'}}"
                .formatted(certificate.status().path("serialNumber").asText()));
        Checks.awaitEvent(certificate, "not revoked yet");
        renew(tenant, "web");
        operator.kill();

        tenant.vault()
                .allowUpdate(
                        tenant.name(), tenant.pki().signPath(), tenant.pki().revokePath());
        operator.start();

        Wait.until("the revocation", () -> tenant.pki().hasRevoked(leaked), revoked -> revoked);
        Wait.until(
                "its key to be deleted",
                () -> tenant.cluster().objects("Secret", tenant.name()),
                secrets -> secrets.size() == 1);
    }

    @Test
    void revokedCertificateStaysRevokedWhileVaultIsDown(Testbed testbed) {
        try (Vault vault = testbed.startVault("down")) {
            Tenant moved = tenant.movedTo(vault);
            moved.issuer().awaitReady();
            TlsSecret revoked = moved.issue("web", WEB);
            vault.allowUpdate(moved.name(), "nothing");
            moved.pki().revoke(revoked);
            operator.restart();
            moved.object("Certificate", "web").awaitNotReady("Revoked");
        }

        operator.restart();

        // This edit only forces the new process to write the status.
        tenant.object("Certificate", "web")
                .patch("spec: {revisionHistoryLimit: 1}")
                .awaitNotReady("Revoked");
    }

    @Test
    void upgradeThatAddsDefaultsReissuesNothing() {
        TlsSecret before = tenant.issue("web", WEB);
        operator.stop();

        changeSchema(schema -> {
            ObjectNode fields = schema.withObject("/properties/spec/properties");
            fields.set("futureField", Yaml.parse("{type: string, default: surprise}"));
            fields.withObject("/privateKey/properties/size").put("default", 256);
        });
        tenant.object("Certificate", "web")
                .await("to get the default", web -> web.path("spec").has("futureField"));
        operator.start();

        tenant.object("Certificate", "web")
                .patch("spec: {revisionHistoryLimit: 1}")
                .awaitReady();
        assertSignedStaysAt(1, tenant.pki());
        assertThat(tenant.secret("web").resourceVersion()).isEqualTo(before.resourceVersion());
    }

    @Test
    void badStoredObjectFailsAlone() {
        tenant.issue("good", WEB);
        operator.stop();
        changeSchema(schema -> {
            schema.remove("required");
            schema.withObject("/properties")
                    .set("spec", Yaml.parse("{type: object, x-kubernetes-preserve-unknown-fields: true}"));
        });
        awaitStored("{apiVersion: halflife.dev/v1, kind: Certificate, metadata: {name: empty}, spec: {}}");
        List<KubeObject> bad = List.of(
                tenant.object("Certificate", "empty"),
                tenant.apply("{apiVersion: halflife.dev/v1, kind: Certificate, metadata: {name: no-spec}}"),
                tenant.certificate("huge", "{commonName: a, privateKey: {size: 1099511627776}}"),
                tenant.certificate("nonsense", "{commonName: a, duration: a fortnight}"),
                tenant.certificate("unknown", "{commonName: a, privateKey: {algorithm: Enigma}}"),
                tenant.certificate("misshapen", "{dnsNames: {not: a list}}"));

        operator.start();

        bad.forEach(certificate -> certificate.awaitNotReady("InvalidSpec"));
        assertUsable(renew(tenant, "good"));
        assertThat(tenant.pki().signed()).isEqualTo(2);
    }

    private void changeSchema(Consumer<ObjectNode> change) {
        JsonNode versions = shippedVersions.deepCopy();
        change.accept((ObjectNode) versions.at("/0/schema/openAPIV3Schema"));
        crd.patch("{\"spec\": {\"versions\": " + versions + "}}");
    }

    /** The API server takes a moment to start using a changed schema. */
    private void awaitStored(String manifest) {
        Kubectl kubectl = tenant.cluster().kubectl();
        Wait.until(
                "the schema to accept " + manifest,
                () -> kubectl.attempt("---\n" + manifest, "create", "--namespace", tenant.name(), "--filename=-"),
                result -> result.exitCode() == 0);
    }

    @Test
    void issuesEveryKindOfKeyWithoutTheNativeCryptoLibrary() {
        // With this option, the provider looks for its library outside the jar, where there is none.
        operator.restartWith(Map.of("JAVA_TOOL_OPTIONS", "-Dcom.amazon.corretto.crypto.provider.useExternalLib=true"));
        try {
            assertThat(operator.log()).contains("Cryptography: the JDK's providers");
            for (String algorithm : List.of("RSA", "ECDSA", "Ed25519")) {
                Checks.assertUsable(tenant.issue(
                        algorithm.toLowerCase(Locale.ROOT),
                        "{dnsNames: [web.example.test], privateKey: {algorithm: %s}}".formatted(algorithm)));
            }
        } finally {
            operator.restartWith(Map.of());
        }
    }
}
