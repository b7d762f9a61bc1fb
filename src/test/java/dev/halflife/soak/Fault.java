package dev.halflife.soak;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.testbed.Vault;
import dev.halflife.testbed.Wait;
import java.time.Duration;
import java.util.Map;

enum Fault {
    SEAL_VAULT("Vault sealed"),
    REVOKE_TOKENS("Tokens revoked"),
    RESTART_API_SERVER("API server restarted"),
    KILL_LEADER("Leader killed");

    private final String title;

    Fault(String title) {
        this.title = title;
    }

    /** Returns when the fault is over. Only a seal lasts the given span: the others take the time they take. */
    void inflict(Stage stage, Duration span) {
        Vault vault = stage.testbed().vault();
        switch (this) {
            case SEAL_VAULT -> {
                vault.seal();
                Wait.throughout(span, () -> {});
                vault.unseal();
            }
            case REVOKE_TOKENS -> revokeTokens(vault, stage.tenant().name());
            case RESTART_API_SERVER -> stage.testbed().cluster().restartApiServer();
            case KILL_LEADER -> {
                stage.replicas().awaitLeader().kill();
                stage.replicas().awaitLeader();
            }
        }
    }

    /** Each by its accessor, so that a fault which finds nothing to break cannot pass for one that was survived. */
    private static void revokeTokens(Vault vault, String role) {
        for (JsonNode token : Wait.until("a token to revoke", () -> vault.tokensOf(role), all -> !all.isEmpty())) {
            vault.write(
                    "auth/token/revoke-accessor",
                    Map.of("accessor", token.path("accessor").asText()));
        }
    }

    @Override
    public String toString() {
        return title;
    }
}
