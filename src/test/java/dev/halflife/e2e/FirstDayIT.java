package dev.halflife.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Pki;
import dev.halflife.testbed.RecordingProxy;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Wait;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A beginner's mistake gets a message that leads to its fix. */
@SharedWorld
class FirstDayIT {

    private final Tenant tenant;

    FirstDayIT(Tenant tenant) {
        this.tenant = tenant;
    }

    @Test
    void plainHttpAtTheTlsPort() {
        KubeObject issuer = tenant.issuer(
                "plain",
                "vault: {server: '%s', caBundle: null}"
                        .formatted(tenant.vault().url().replace("https:", "http:")));

        String message = issuer.awaitNotReady("VaultUnreachable");

        assertThat(message).contains("https://");
        Wait.throughout(
                Duration.ofSeconds(10),
                () -> assertThat(issuer.condition("Ready").path("message").asText())
                        .isEqualTo(message));
    }

    @Test
    void aWrongPathIsSuspectedBeforeThePolicy() {
        assertThat(refusalAt("prefixed", "/v1/" + tenant.pki().signPath())).contains("Take v1/ off");
        assertThat(refusalAt("mistyped", tenant.pki().signPath() + "b"))
                .containsSubsequence("Check the mount and the role", "policy");
    }

    @Test
    void vaultsOwnCertificateHasExpired() {
        Instant end = Instant.now().minusSeconds(3600).truncatedTo(ChronoUnit.SECONDS);
        try (var server = new RecordingProxy(tenant.vault(), tenant.cluster().expiredServerIdentity(end))) {
            String message = tenant.issuer("expired", "vault: {server: '%s'}".formatted(server.url()))
                    .awaitNotReady("VaultUntrusted");

            assertThat(message).contains("expired at " + end).doesNotContain("Exception");
        }
    }

    @Test
    void aDurationInYears() {
        assertThatThrownBy(() -> tenant.certificate("web", web("duration: 1y, renewBefore: 1h")))
                .hasMessageContaining("units s, m, h and d")
                .hasMessageNotContaining("evaluating rule");
    }

    @Test
    void aForgottenKind() {
        try (var shared = new SharedIssuer(tenant)) {
            shared.apply("").awaitReady();

            assertThat(tenant.certificate("web", web("issuerRef: {name: %s}".formatted(tenant.name())))
                            .awaitNotReady("IssuerNotFound"))
                    .contains("set issuerRef.kind to ClusterIssuer");
        }
    }

    @Test
    void aMountWithoutACaHasNoRevocationsToMiss() {
        Pki empty = Pki.enable(tenant.vault(), tenant.name() + "-new");
        KubeObject issuer = tenant.issuer("new", "vault: {path: %s}".formatted(empty.signPath()));
        issuer.awaitReady();

        empty.generateRoot("24h");
        issuer.patch("spec: {defaults: {duration: 1h}}");

        assertThat(issuer.awaitReady().path("warnings").toString()).doesNotContain("Revocations go unnoticed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--set=image.tag=20261223", "--set-json=image.tag=20261223"})
    void aTagOfDigits(String value) {
        assertThat(tenant.cluster().helm().run("template", "charts/halflife", value))
                .contains("halflife:20261223");
    }

    @Test
    void theChartsProxyLeavesTheApiServerOut() {
        assertThat(tenant.cluster()
                        .helm()
                        .run(
                                "template",
                                "charts/halflife",
                                "--set=proxy.https=http://proxy.example.test:3128,proxy.noProxy={.svc}"))
                .contains(
                        "{name: HTTPS_PROXY, value: \"http://proxy.example.test:3128\"}",
                        "\"$(KUBERNETES_SERVICE_HOST),.svc\"");
    }

    @Test
    void theChartRefusesAnOldCluster() {
        assertThat(tenant.cluster()
                        .helm()
                        .attempt("", "template", "charts/halflife", "--kube-version=1.25.0")
                        .output())
                .contains("requires kubeVersion");
    }

    private String refusalAt(String name, String path) {
        tenant.issuer(name, "vault: {path: '%s'}".formatted(path));
        return tenant.certificate(name, web("issuerRef: {name: %s}".formatted(name)))
                .awaitNotReady("SigningRefused");
    }

    private static String web(String fields) {
        return "{dnsNames: [web.example.test], privateKey: {algorithm: ECDSA}, %s}".formatted(fields);
    }
}
