package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.A_WHILE;
import static dev.halflife.e2e.Checks.awaitSuccessor;
import static dev.halflife.e2e.Checks.renew;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.halflife.testbed.Bind;
import dev.halflife.testbed.CaAdmin;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.TlsSecret;
import dev.halflife.testbed.Wait;
import dev.halflife.testbed.Yaml;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Ownership survives a restore, and is never inferred from what a copy would carry too. */
@SharedWorld
class CopiedObjectsIT {
    private static final String WEB = "{secretName: web, hosts: [web.example.test]}";
    private static final String QUICK = Routes.ISSUER + ", halflife.dev/private-key-algorithm: ECDSA";

    private final Tenant tenant;
    private final Routes routes;

    CopiedObjectsIT(Tenant tenant) {
        this.tenant = tenant;
        this.routes = new Routes(tenant);
    }

    @Test
    void copiesOfATrustConfigMapAreLeftAlone() {
        KubeObject root = CaAdmin.create(tenant.cluster(), tenant.vault(), tenant.name() + "-root")
                .caRoot(
                        "trust: {configMapName: %1$s, namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: %1$s}}}"
                                .formatted(tenant.name()));
        root.awaitReady();
        KubeObject original = tenant.object("ConfigMap", tenant.name());
        List<KubeObject> copies =
                List.of(copy(original, tenant.name(), "backup"), copy(original, "default", tenant.name()));

        root.patch("spec: {trust: {configMapName: renamed}}");

        original.awaitGone();
        Wait.throughout(A_WHILE, () -> assertThat(copies).allMatch(KubeObject::exists));
    }

    @Test
    void aRestoredCertificateFollowsItsIngressAndACopyStays() {
        routes.ingress("web", QUICK, WEB);
        routes.awaitNames("web", "web.example.test");
        KubeObject certificate = tenant.object("Certificate", "web");
        KubeObject copy = copy(certificate, tenant.name(), "web-backup");

        certificate.patch("metadata: {ownerReferences: null}").wipeStatus();
        tenant.object("Ingress", "web").delete();
        KubeObject restored = routes.ingress("web", QUICK, "{secretName: web, hosts: [new.example.test]}");

        routes.awaitNames("web", "new.example.test");
        routes.assertOwns(restored, "web");
        assertThat(copy.exists()).isTrue();
    }

    @Test
    void aRevocationThatWasServedBeforeARestoreIsNoWarning() {
        tenant.vault()
                .allowUpdate(
                        tenant.name(), tenant.pki().signPath(), tenant.pki().revokePath());
        TlsSecret revoked = tenant.issue("web", Fleet.lasting("1h"));
        KubeObject certificate = tenant.object("Certificate", "web");
        certificate.patch("metadata: {annotations: {halflife.dev/revoke: %s}}"
                .formatted(certificate.status().path("serialNumber")));
        awaitSuccessor(tenant, revoked);
        ObjectNode backup = backUp(certificate);
        certificate.delete();
        certificate.awaitGone();

        tenant.cluster().apply(backup).awaitReady();
        renew(tenant, "web");

        Wait.throughout(
                A_WHILE,
                () -> assertThat(certificate.status().path("warnings").toString())
                        .doesNotContain("revoke"));
    }

    @Test
    void theAdviceForAHandMadeSecretOfAnIngressWorks() {
        tenant.opaqueSecret("web", "tls.crt", "made by hand");
        KubeObject ingress = routes.ingress("web", QUICK, WEB);
        assertThat(tenant.object("Certificate", "web").awaitNotReady("SecretNotOwned"))
                .contains("Annotate the Ingress web with halflife.dev/adopt-secret=true");

        ingress.patch("metadata: {annotations: {halflife.dev/adopt-secret: 'true'}}");

        tenant.object("Certificate", "web").awaitReady();
        routes.awaitNames("web", "web.example.test");
    }

    @Test
    void onlyTheLabelsOfSolversAndShardsReachARoutesCertificate(Testbed testbed) {
        try (var ca = PublicCa.start(testbed, tenant)) {
            KubeObject ingress = routes.ingress(
                            "web",
                            "halflife.dev/issuer: acme, halflife.dev/private-key-algorithm: ECDSA",
                            "{secretName: web, hosts: [%s]}".formatted(ca.domain()))
                    .patch("metadata: {labels: {dns: internal, app.kubernetes.io/instance: shop}}");
            ca.issuer("solvers: [{selector: {matchLabels: {dns: internal}}, dns01: {rfc2136: %s}}]"
                    .formatted(ca.rfc2136(ca.dns(), Bind.EXAMPLE)));
            routes.awaitNames("web", ca.domain());

            ingress.patch("metadata: {labels: {dns: null, halflife.dev/shard: blue}}");

            tenant.object("Certificate", "web")
                    .await(
                            "just these labels",
                            now -> now.at("/metadata/labels")
                                    .equals(Yaml.parse("{halflife.dev/managed: 'true', halflife.dev/shard: blue}")));
        }
    }

    private KubeObject copy(KubeObject original, String namespace, String name) {
        ObjectNode manifest = backUp(original);
        manifest.withObject("/metadata").put("namespace", namespace).put("name", name);
        return tenant.cluster().apply(manifest);
    }

    private static ObjectNode backUp(KubeObject object) {
        var manifest = (ObjectNode) object.await("to exist", now -> !now.isMissingNode());
        manifest.remove("status");
        manifest.withObject("/metadata").retain("namespace", "name", "labels", "annotations", "ownerReferences");
        return manifest;
    }
}
