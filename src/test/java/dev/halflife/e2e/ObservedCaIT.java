package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.assertUsable;
import static dev.halflife.e2e.Checks.awaitSuccessor;
import static dev.halflife.e2e.Checks.instant;
import static dev.halflife.e2e.TeamCas.awaitBundle;
import static dev.halflife.e2e.TeamCas.bundleOf;
import static dev.halflife.e2e.TeamCas.warningsOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.pki.Cert;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.PemText;
import dev.halflife.testbed.Pki;
import dev.halflife.testbed.RecordingProxy;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.TlsSecret;
import java.io.IOException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Without {@code spec.ca}, a CARoot follows a mount that somebody else runs. */
@SharedWorld
class ObservedCaIT {
    private final Tenant tenant;
    private final Pki pki;
    private final TeamCas cas;

    ObservedCaIT(Tenant tenant) {
        this.tenant = tenant;
        this.pki = tenant.pki();
        this.cas = new TeamCas(tenant);
    }

    @Test
    void publishesWithoutWritingOrSigning() throws IOException {
        try (var proxy = new RecordingProxy(tenant.vault())) {
            KubeObject observer = cas.observe(
                    pki, "{vault: {server: '%s'}, trust: {%s, crl: true}}".formatted(proxy.url(), cas.onlyHere()));

            JsonNode configMap = awaitBundle(cas.configMap(), pki.ca());
            assertThat(configMap.path("data").fieldNames()).toIterable().containsOnly("ca.crt", "ca.crl");
            assertThat(pki.signed()).isZero();

            assertThat(cas.leafUnder(pki, observer).roots()).containsExactly(pki.ca());
            assertThat(proxy.requests()).isNotEmpty();
            assertThat(proxy.writes()).isEmpty();
        }
    }

    @Test
    void followsARotationByHandWithTrustFirst() {
        String spec = "{trust: {%s}, rotation: {trustDelay: 10s}}".formatted(cas.onlyHere());
        KubeObject observer = cas.observe(pki, spec);
        observer.awaitReady();
        cas.signUnder(pki, observer).awaitReady();
        List<String> names = List.of("a", "b", "c", "d", "e", "f");
        List<TlsSecret> old =
                names.stream().map(name -> tenant.issue(name, TeamCas.WEB)).toList();
        X509Certificate oldRoot = pki.ca();

        pki.generateRoot("87600h");

        JsonNode configMap = awaitBundle(cas.configMap(), oldRoot, pki.ca());
        names.forEach(name -> cas.awaitRoots(name, bundleOf(configMap)));
        List<TlsSecret> moved =
                old.stream().map(secret -> awaitSuccessor(tenant, secret)).toList();
        Instant opening = instant(observer.status().path("reissue"), "from");
        assertThat(opening).isAfterOrEqualTo(signedAt(pki.ca()).plusSeconds(9));
        assertThat(moved).allSatisfy(secret -> {
            assertThatNoException()
                    .isThrownBy(() -> secret.leaf().verify(pki.ca().getPublicKey()));
            assertThat(signedAt(secret.leaf())).isAfterOrEqualTo(opening);
        });
        assertThat(pki.signed()).isEqualTo(2 * names.size());

        observer.delete();
        observer.awaitGone();
        assertThat(cas.observe(pki, spec).awaitReady().path("bundle")).isEqualTo(configMap.at("/data/ca.crt"));
    }

    @Test
    void aRevokedRootLeavesTheBundle() {
        X509Certificate oldRoot = pki.ca();
        String oldIssuer = tenant.vault().list(pki.mount() + "/issuers").get(0);
        pki.generateRoot("87600h");
        cas.observe(pki, "trust: {%s}".formatted(cas.onlyHere()));
        awaitBundle(cas.configMap(), oldRoot, pki.ca());

        tenant.vault().write(pki.mount() + "/issuer/" + oldIssuer + "/revoke", Map.of());

        assertThat(bundleOf(cas.configMap()
                        .await("to lose a root", now -> bundleOf(now).size() < 2)))
                .containsExactly(pki.ca());
    }

    @Test
    void aDistrustedRootLeavesTheBundle() {
        String fingerprint = Cert.parse(pki.caPem()).fingerprint();
        pki.generateRoot("87600h");

        cas.observe(pki, "trust: {%s, distrust: ['%s']}".formatted(cas.onlyHere(), fingerprint))
                .awaitReady();

        assertThat(bundleOf(cas.configMap().get())).containsExactly(pki.ca());
    }

    @Test
    void additionalRootsSuppliesARootThatVaultLacks() {
        Pki issuing = pki.intermediate(tenant.name() + "-issuing");
        KubeObject observer = cas.observe(issuing, "");
        cas.signUnder(issuing, observer).awaitReady();
        assertThat(tenant.issue("web", TeamCas.WEB).roots()).containsExactly(issuing.ca());
        assertThat(warningsOf(observer.awaitReady())).singleElement().asString().contains("trust.additionalRoots");

        observer.patch("spec: {trust: {additionalRoots: %s}}".formatted(PemText.base64(pki.caPem())));

        assertThat(warningsOf(observer.awaitReady())).isEmpty();
        cas.awaitRoots("web", List.of(pki.ca()));
        TlsSecret secret = tenant.secret("web");
        assertUsable(secret);
        assertThat(secret.chain()).containsExactly(secret.leaf(), issuing.ca());
        assertThat(issuing.signed()).isEqualTo(1);
    }

    @Test
    void aMountThatIsNotThereIsNotMade() {
        Pki absent = new Pki(tenant.vault(), tenant.name() + "-absent");

        assertThat(cas.observe(absent, "").awaitNotReady("CAMissing")).contains(absent.mount());
        assertThat(tenant.vault().read("sys/mounts").path("data").has(absent.mount() + "/"))
                .isFalse();
    }

    private static Instant signedAt(X509Certificate certificate) {
        return certificate.getNotBefore().toInstant().plus(Schedule.VAULT_BACKDATING);
    }
}
