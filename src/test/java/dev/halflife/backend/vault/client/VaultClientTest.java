package dev.halflife.backend.vault.client;

import static dev.halflife.backend.vault.client.ScriptedVault.reply;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.issuance.RateLimitedException;
import dev.halflife.net.AllowedServers;
import dev.halflife.net.SensitiveString;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VaultClientTest {
    private static final SensitiveString TOKEN = new SensitiveString("s.very-secret");

    @AutoClose
    private final ScriptedVault vault = new ScriptedVault();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            503 | {"errors":["Vault is sealed"]}          | VAULT_SEALED | is sealed
            502 | <html>internal page</html>              | VAULT_ERROR  | HTTP 502
            200 | <html>internal page</html>              | VAULT_ERROR  | not JSON
            403 | {"errors":["bad token s.very-secret"]}  | VAULT_ERROR  | bad token [hidden]
            429 | {"errors":["quota"]}                    | RATE_LIMITED | limiting our rate
            """)
    void bothWaysOfCallingTranslateAlikeAndQuoteOnlyErrors(int status, String body, Reason reason, String words) {
        vault.on("x", reply(status, body));
        vault.on("auth/token/lookup-self", reply(status, body));

        for (Runnable call : List.<Runnable>of(
                () -> vault.server().call("GET", "x", TOKEN, null),
                () -> vault.server().lookUp(TOKEN))) {
            assertThatThrownBy(call::run)
                    .hasMessageContaining(words)
                    .hasMessageNotContainingAny("internal page", TOKEN.value())
                    .isInstanceOfSatisfying(
                            ProblemException.class, e -> assertThat(e.reason()).isEqualTo(reason));
        }
    }

    @Test
    void anOversizedReplyIsCutOff() {
        vault.on("x", reply(200, "{\"a\":\"" + "a".repeat(2 << 20) + "\"}"));

        assertThatThrownBy(() -> vault.server().call("GET", "x", TOKEN, null)).hasMessageContaining("limit of 1 MiB");
    }

    @Test
    void aCrlMayBeLargerThanOtherRepliesButNotEndless() {
        vault.on("large", reply(200, "a".repeat(2 << 20)));
        vault.on("endless", reply(200, "a".repeat(33 << 20)));

        assertThat(vault.server().download("large", 32 << 20)).hasSize(2 << 20);
        assertThatThrownBy(() -> vault.server().download("endless", 32 << 20)).hasMessageContaining("limit of 32 MiB");
    }

    @Test
    void theDeadlineCoversABodyThatStalls() {
        vault.on("x", exchange -> exchange.sendResponseHeaders(200, 10));
        HttpRequest request =
                HttpRequest.newBuilder(vault.address().resolve("/v1/x")).build();

        assertThatThrownBy(() -> vault.http().send(request, 100, Duration.ofMillis(200)))
                .hasMessageContaining("did not answer");
    }

    @Test
    void aRedirectKeepsMethodAndTokenButNotForEver() {
        vault.on("standby", reply(307, "", "Location", "/v1/active"));
        vault.on("active", reply(200, "{}"));
        vault.on("loop", reply(307, "", "Location", "/v1/loop"));

        vault.server().call("POST", "standby", TOKEN, Map.of());

        assertThat(vault.requests).endsWith("POST active " + TOKEN.value());
        assertThatThrownBy(() -> vault.server().call("GET", "loop", TOKEN, null))
                .hasMessageContaining("HTTP 307");
    }

    @Test
    void aTokenWithALineBreakInsideIsRefusedUnquoted() {
        assertThat(SensitiveString.token("s.abc\n", "It")).isEqualTo(new SensitiveString("s.abc"));
        assertThatThrownBy(() -> SensitiveString.token("s.abc\nX-Other: 1", "It"))
                .hasMessageNotContaining("s.abc");
    }

    @Test
    void aRedirectToAServerThatIsNotAllowedGetsNoToken() {
        try (var elsewhere = new ScriptedVault()) {
            vault.allowed = AllowedServers.parse(List.of(vault.address().toString()));
            vault.on("x", reply(307, "", "Location", elsewhere.address() + "/v1/x"));

            assertThatThrownBy(() -> vault.server().call("POST", "x", TOKEN, null))
                    .hasMessageContaining("--allowed-servers");
            assertThat(elsewhere.requests).isEmpty();
        }
    }

    @Test
    void aStaleStandbyIsAskedAgainForTheStateOfOurLastWrite() {
        VaultClient client = vault.server();
        vault.on("write", reply(200, "{}", "X-Vault-Index", "state-7"));
        vault.on(
                "read",
                exchange -> reply(
                                vault.count("read") < 3 ? 412 : 200,
                                "{\"seen\":\"%s\"}"
                                        .formatted(exchange.getRequestHeaders().getFirst("X-Vault-Index")))
                        .give(exchange));

        client.call("POST", "write", TOKEN, null);

        assertThat(client.call("GET", "read", TOKEN, null).path("seen").asText())
                .isEqualTo("state-7");
    }

    @ParameterizedTest
    @CsvSource({"7,PT7S", "0,PT1S", "86400,PT2M", "soon,PT1S"})
    void retryAfterIsObeyedWithinReason(String header, Duration pause) {
        vault.on("x", reply(429, "", "Retry-After", header));

        assertThatThrownBy(() -> vault.server().call("GET", "x", TOKEN, null))
                .isInstanceOfSatisfying(
                        RateLimitedException.class, e -> assertThat(e.pause()).isEqualTo(pause));
    }
}
