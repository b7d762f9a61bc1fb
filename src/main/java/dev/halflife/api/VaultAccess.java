package dev.halflife.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import org.jspecify.annotations.Nullable;

/** Where a Vault is, how to trust it, and how to log in. */
public record VaultAccess(
        @Required
        @Pattern(Syntax.SERVER)
        @Size(max = 512)
        @JsonPropertyDescription("Vault's address, such as https://vault.example.test:8200. It may have a path prefix.")
        String server,

        @Pattern("^[A-Za-z0-9+/=\\s]*$")
        @JsonPropertyDescription(
                "The CAs that Vault's TLS certificate is checked against: PEM, in base64. Default: the JVM's trust store.")
        @Nullable
        String caBundle,

        @JsonPropertyDescription("A Secret with those CAs as PEM, in place of caBundle. The usual key is ca.crt.")
        @Nullable
        SecretKeyRef caBundleSecretRef,

        @Required @JsonPropertyDescription("How to log in. Set exactly one method.")
        VaultAuth auth) {

    static final String ONE_CA_BUNDLE = "!has(self.caBundleSecretRef) || !has(self.caBundle) || self.caBundle == ''";
    static final String ONE_CA_BUNDLE_MESSAGE = "set caBundle or caBundleSecretRef, not both";
}
