package dev.halflife.e2e;

import static dev.halflife.e2e.TeamCas.warningsOf;
import static dev.halflife.testbed.Pod.secretVolume;
import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.testbed.CaAdmin;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Pod;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.Wait;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** With {@code rbac.pods} off, the operator says where the kubelet is too slow, and waits for it where it can. */
@OwnWorld(chartValues = "rbac.pods=false")
@Order(0)
class WithoutPodRoleIT {
    private final Tenant tenant;

    WithoutPodRoleIT(Tenant tenant) {
        this.tenant = tenant;
    }

    @Test
    void warningGoesByTheTimeLeftAtRenewalAndEndsWithTheRole() {
        String spec = "{dnsNames: [web.example.test], privateKey: {algorithm: ECDSA}, %s}";
        KubeObject tight = tenant.certificate("tight", spec.formatted("duration: 10m, renewBefore: 30s"));
        KubeObject roomy = tenant.certificate("roomy", spec.formatted("duration: 5m"));

        assertThat(warningsOf(tight.awaitReady())).singleElement().asString().contains("leaves 30s", "halflife-pods");
        assertThat(warningsOf(roomy.awaitReady())).isEmpty();

        tenant.apply("""
                apiVersion: rbac.authorization.k8s.io/v1
                kind: Role
                metadata: {name: pods}
                rules: [{apiGroups: [""], resources: [pods], verbs: [list, watch, patch]}]
                """);
        tenant.apply("""
                apiVersion: rbac.authorization.k8s.io/v1
                kind: RoleBinding
                metadata: {name: pods}
                roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: pods}
                subjects: [{kind: ServiceAccount, namespace: halflife-system, name: halflife}]
                """);
        tight.await("to lose its warning", now -> warningsOf(now.path("status")).isEmpty());
    }

    @Test
    void rotationWaitsOutTheKubelet(Testbed testbed) {
        var cas = new TeamCas(tenant);
        CaAdmin admin = cas.admin("root");
        KubeObject root = admin.caRoot("{%s, rotation: {trustDelay: 1s}}".formatted(TeamCas.ROLES));
        cas.leafUnder(admin.pki(), root);
        Pod pod = testbed.node().pod(tenant, "web", secretVolume("web")).awaitRunning();
        Instant start = Instant.now();

        root.patch("spec: {rotation: {revision: 1}}");

        root.await(
                "to name the role", now -> now.at("/status/blockers/0").asText().contains("halflife-pods"));
        Wait.until(
                "the new CA to sign",
                Duration.ofMinutes(3),
                () -> root.status().path("phase").asText(),
                "Reissuing"::equals);
        assertThat(pod.files().roots()).hasSize(2);
        assertThat(pod.annotations()).isEmpty();
        assertThat(Duration.between(start, Instant.now())).isGreaterThan(Duration.ofSeconds(90));
    }
}
