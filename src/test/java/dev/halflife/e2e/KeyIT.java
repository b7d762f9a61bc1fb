package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.assertSignedStaysAt;
import static dev.halflife.e2e.Checks.assertUsable;
import static dev.halflife.e2e.Checks.awaitSuccessor;
import static dev.halflife.e2e.Checks.renew;
import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.TlsSecret;
import java.security.PublicKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Keys have the algorithm and encoding that the spec asks for, and change when the spec says so. */
@SharedWorld
class KeyIT {
    private final Tenant tenant;

    KeyIT(Tenant tenant) {
        this.tenant = tenant;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            algorithm: RSA                               | RSA 2048 | PRIVATE KEY
            size: 3072, encoding: PKCS1                  | RSA 3072 | RSA PRIVATE KEY
            size: 2100                                   | RSA 2100 | PRIVATE KEY
            algorithm: ECDSA                             | EC 256   | PRIVATE KEY
            algorithm: ECDSA, size: 384, encoding: PKCS1 | EC 384   | EC PRIVATE KEY
            algorithm: ECDSA, size: 521, encoding: PKCS8 | EC 521   | PRIVATE KEY
            algorithm: Ed25519                           | EdDSA    | PRIVATE KEY
            algorithm: Ed25519, encoding: PKCS1          | EdDSA    | PRIVATE KEY
            """)
    void keyIsAsAsked(String privateKey, String kind, String pemLabel) {
        TlsSecret secret = issue(privateKey);

        assertUsable(secret);
        assertThat(kindOfKey(secret)).isEqualTo(kind);
        assertThat(secret.text("tls.key")).startsWith("-----BEGIN " + pemLabel + "-----\n");
    }

    @Test
    void newEncodingRewritesTheSameKey() {
        TlsSecret before = issue("algorithm: ECDSA");

        TlsSecret after = issue("algorithm: ECDSA, encoding: PKCS1");

        assertThat(after.text("tls.key")).startsWith("-----BEGIN EC PRIVATE KEY-----");
        assertThat(after.serial()).isEqualTo(before.serial());
        assertUsable(after);
    }

    @ParameterizedTest
    @CsvSource({"Always, false", "Never, true"})
    void rotationPolicyDecidesWhetherTheKeyStays(String policy, boolean stays) {
        TlsSecret before = issue("algorithm: ECDSA, rotationPolicy: " + policy);

        TlsSecret after = renew(tenant, "web");

        assertThat(after.text("tls.key").equals(before.text("tls.key"))).isEqualTo(stays);
        assertUsable(after);
    }

    @Test
    void keyThatMustStayIsNotReplacedToSuitTheSpec() {
        TlsSecret before = issue("algorithm: ECDSA, rotationPolicy: Never");

        KubeObject certificate = tenant.object("Certificate", "web").patch("spec: {privateKey: {algorithm: Ed25519}}");

        assertThat(certificate.awaitNotReady("KeyMismatch")).contains("rotationPolicy");
        assertThat(tenant.secret("web").resourceVersion()).isEqualTo(before.resourceVersion());
        assertThat(kindOfKey(issue("algorithm: Ed25519, rotationPolicy: Always")))
                .isEqualTo("EdDSA");
    }

    @Test
    void issuerDefaultsFillInOnlyWhatTheSpecLeavesOut() {
        tenant.issuer(Tenant.ISSUER, "defaults: {duration: 2h, privateKey: {algorithm: ECDSA, size: 384}}")
                .awaitReady();

        TlsSecret silent = tenant.issue("silent", "dnsNames: [web.example.test]");
        TlsSecret explicit = tenant.issue("explicit", "{commonName: web, duration: 3h, privateKey: {algorithm: RSA}}");

        assertThat(kindOfKey(silent)).isEqualTo("EC 384");
        assertThat(Duration.between(silent.notBefore(), silent.notAfter()).toHours())
                .isEqualTo(2);
        assertThat(kindOfKey(explicit)).isEqualTo("RSA 2048");
        assertThat(Duration.between(explicit.notBefore(), explicit.notAfter()).toHours())
                .isEqualTo(3);

        tenant.issuer().patch("spec: {defaults: {privateKey: {size: 256}}}");

        assertThat(kindOfKey(awaitSuccessor(tenant, silent))).isEqualTo("EC 256");
        assertSignedStaysAt(3, tenant.pki());
    }

    private TlsSecret issue(String privateKey) {
        return tenant.issue("web", "{dnsNames: [web.example.test], privateKey: {%s}}".formatted(privateKey));
    }

    private static String kindOfKey(TlsSecret secret) {
        PublicKey key = secret.leaf().getPublicKey();
        if (key instanceof RSAPublicKey rsa) {
            return "RSA " + rsa.getModulus().bitLength();
        }
        if (key instanceof ECPublicKey ec) {
            return "EC " + ec.getParams().getCurve().getField().getFieldSize();
        }
        return key.getAlgorithm();
    }
}
