package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.A_WHILE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Wait;
import dev.halflife.testbed.Yaml;
import java.io.IOException;
import java.util.Base64;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** An Issuer gets only what its own namespace has, even when it names a server that the tenant runs. */
@SharedWorld
class TenancyIT {
    private static final Pattern JWT = Pattern.compile("eyJ[\\w-]+\\.([\\w-]+)\\.[\\w-]+");

    private final Tenant tenant;

    @AutoClose
    private final RecordingServer server = new RecordingServer();

    TenancyIT(Tenant tenant) throws IOException {
        this.tenant = tenant;
    }

    @Test
    void loginWithNoServiceAccountIsRefusedAtApply() {
        assertThatThrownBy(() -> issuerWith("kubernetes: {serviceAccountRef: null}"))
                .hasMessageContaining("serviceAccountRef");

        assertThat(server.received()).isEmpty();
    }

    @Test
    void serviceAccountThatWasNotGrantedYieldsNoToken() {
        tenant.serviceAccount("bystander");

        KubeObject issuer = issuerWith("kubernetes: {serviceAccountRef: {name: bystander}}");

        assertThat(issuer.awaitNotReady("TokenRequestDenied")).contains("bystander", "Role");
        assertNoTokenIsSent("TokenRequestDenied");
    }

    @Test
    void operatorsOwnServiceAccountCannotBeNamed() {
        tenant.grantTokenRequest(Operator.SERVICE_ACCOUNT);

        issuerWith("kubernetes: {serviceAccountRef: {name: %s}}".formatted(Operator.SERVICE_ACCOUNT));

        assertNoTokenIsSent("CredentialUnusable");
    }

    @Test
    void tokenSecretOfAnotherNamespaceIsOutOfReach() {
        tenant.cluster().apply("""
                apiVersion: v1
                kind: Secret
                metadata: {name: %s, namespace: %s}
                stringData: {token: not-for-tenants}
                """.formatted(tenant.name(), Operator.NAMESPACE));

        issuerWith("kubernetes: null, tokenSecretRef: {name: %s}".formatted(tenant.name()));

        assertNoTokenIsSent("CredentialUnusable");
    }

    @Test
    void emptyTokenIsNotMadeUpForFromTheEnvironment() {
        tenant.opaqueSecret("blank", "token", "");

        issuerWith("kubernetes: null, tokenSecretRef: {name: blank}");

        assertNoTokenIsSent("CredentialUnusable");
    }

    @Test
    void grantedTokenIsBriefAndGoodOnlyForThatIssuerAndServer() {
        issuerWith("").awaitNotReady("LoginRefused");

        String payload = JWT.matcher(server.received())
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        JsonNode claims = Yaml.parse(new String(Base64.getUrlDecoder().decode(payload), UTF_8));
        assertThat(claims.path("sub").asText())
                .isEqualTo("system:serviceaccount:%s:%s", tenant.name(), Tenant.SERVICE_ACCOUNT);
        assertThat(claims.path("aud"))
                .map(JsonNode::asText)
                .containsExactlyInAnyOrder("vault://" + tenant.name() + "/own", server.url());
        assertThat(claims.path("exp").asLong() - claims.path("iat").asLong()).isEqualTo(600);
        assertThat(server.received()).doesNotContain(Operator.AMBIENT_TOKEN);
    }

    private KubeObject issuerWith(String auth) {
        return tenant.issuer("own", "vault: {server: '%s', caBundle: '', auth: {%s}}".formatted(server.url(), auth));
    }

    private void assertNoTokenIsSent(String reason) {
        tenant.certificate("web", "{dnsNames: [web.example.test], issuerRef: {name: own}}")
                .awaitNotReady(reason);
        Wait.throughout(
                A_WHILE,
                () -> assertThat(server.received())
                        .doesNotContainPattern(JWT)
                        .doesNotContainIgnoringCase("X-Vault-Token", "Authorization", "/login"));
    }
}
