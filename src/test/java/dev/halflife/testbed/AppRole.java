package dev.halflife.testbed;

import java.util.Map;
import java.util.UUID;

/** A login role on an AppRole mount of its own. All have the same name and role ID. */
public record AppRole(String mount, String secretId) {
    public static final String ROLE_ID = "halflife";

    public static AppRole create(Vault vault, String mount, Map<String, ?> parameters) {
        return new AppRole(mount, UUID.randomUUID().toString()).writeTo(vault, "", parameters);
    }

    /** The prefix is a Vault namespace with a slash at its end, or empty. */
    public AppRole writeTo(Vault vault, String prefix, Map<String, ?> parameters) {
        String role = prefix + "auth/" + mount + "/role/issuer";
        vault.write(prefix + "sys/auth/" + mount, Map.of("type", "approle"));
        vault.write(role, parameters);
        vault.write(role + "/role-id", Map.of("role_id", ROLE_ID));
        vault.write(role + "/custom-secret-id", Map.of("secret_id", secretId));
        return this;
    }

    /** The changes to a tenant's usual {@code auth} that log in here, with the secret ID from that Secret. */
    public String auth(String secretName) {
        return "{kubernetes: null, appRole: {path: %s, roleId: %s, secretRef: {name: %s}}}"
                .formatted(mount, ROLE_ID, secretName);
    }
}
