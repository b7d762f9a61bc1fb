package dev.halflife.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import org.jspecify.annotations.Nullable;

@ValidationRule(
        value = "[has(self.kubernetes), has(self.tokenSecretRef)].exists_one(set, set)",
        message = "set exactly one of kubernetes and tokenSecretRef")
public record VaultAuth(
        @JsonPropertyDescription("Log in with a ServiceAccount's token, to Vault's Kubernetes or JWT method.") @Nullable
        Kubernetes kubernetes,

        @JsonPropertyDescription("Use a Vault token from a Secret. The usual key is token.") @Nullable
        SecretKeyRef tokenSecretRef) {

    @ValidationRule(
            value = "has(self.serviceAccountRef) != has(self.secretRef)",
            message = "set exactly one of serviceAccountRef and secretRef")
    public record Kubernetes(
            @Required @Size(min = 1, max = 256) @JsonPropertyDescription("The login role in Vault.")
            String role,

            @Pattern("^$|" + Syntax.VAULT_PATH)
            @JsonPropertyDescription("Where the method is mounted. Default: /v1/auth/kubernetes.")
            @Nullable
            String mountPath,

            @JsonPropertyDescription(
                    "Ask the API server for a 10-minute token of this ServiceAccount. Its namespace must grant that to halflife with a Role.")
            @Nullable
            ServiceAccountRef serviceAccountRef,

            @JsonPropertyDescription("Use a JWT from a Secret. The usual key is token.") @Nullable
            SecretKeyRef secretRef) {}

    public record ServiceAccountRef(
            @Required
            @Pattern(Syntax.OBJECT_NAME)
            @Size(max = 253)
            @JsonPropertyDescription("The ServiceAccount's name. Cluster-scoped kinds find it in the system namespace.")
            String name,

            @JsonPropertyDescription(
                    "More audiences for the token, beside vault://<namespace>/<name> (vault://<name> for cluster-scoped kinds) and the server's URL.")
            List<String> audiences) {}
}
