package dev.halflife.vault;

import static dev.halflife.vault.ScriptedVault.reply;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VaultServerTest {
    private static final Sensitive TOKEN = new Sensitive("s.very-secret");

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
    void theDeadlineCoversABodyThatStalls() {
        vault.on("x", exchange -> exchange.sendResponseHeaders(200, 10));
        HttpRequest request =
                HttpRequest.newBuilder(vault.address().resolve("/v1/x")).build();

        assertThatThrownBy(() ->
                        vault.http().send(request, HttpResponse.BodyHandlers.ofString(), 100, Duration.ofMillis(200)))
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
        assertThat(Sensitive.token("s.abc\n", "It")).isEqualTo(new Sensitive("s.abc"));
        assertThatThrownBy(() -> Sensitive.token("s.abc\nX-Other: 1", "It")).hasMessageNotContaining("s.abc");
    }
}
