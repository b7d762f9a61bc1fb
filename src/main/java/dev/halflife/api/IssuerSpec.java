package dev.halflife.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

public record IssuerSpec(
        @Required @JsonPropertyDescription("Sign with a Vault PKI mount.")
        VaultIssuer vault,

        @JsonPropertyDescription(
                "The CARoot of this CA. Its bundle becomes ca.crt, and certificates follow its rotations.")
        @Nullable
        CARootRef caRootRef,

        @JsonPropertyDescription(
                "What a Certificate gets where its own spec is silent. A change reissues those that rely on it.")
        @Nullable
        Defaults defaults,

        @JsonPropertyDescription(
                "What Certificates may ask for, checked before Vault is called. A list that is left out allows nothing of its kind. In patterns, * stands for any characters and {namespace} for the Certificate's.")
        @Nullable
        Allow allow) {

    public static final Duration DEFAULT_DURATION = Duration.ofHours(24);

    public Duration defaultDuration() {
        String duration = defaults == null ? null : defaults.duration();
        Duration usual =
                duration == null ? DEFAULT_DURATION : Durations.parse("The issuer's spec.defaults.duration", duration);
        return Optional.ofNullable(allow)
                .flatMap(Allow::longest)
                .map(most -> Durations.min(most, usual))
                .orElse(usual);
    }

    public PrivateKeySpec defaultKey() {
        return defaults == null
                ? PrivateKeySpec.UNSET
                : requireNonNullElse(defaults.privateKey(), PrivateKeySpec.UNSET);
    }

    public record Defaults(
            @Pattern(Syntax.DURATION)
            @Size(max = 64)
            @ValidationRule(value = Syntax.AT_LEAST_TEN_SECONDS, message = "must be at least 10s")
            @JsonPropertyDescription("The lifetime to ask for.")
            @Nullable
            String duration,

            @JsonPropertyDescription("The key to make.") @Nullable
            PrivateKeySpec privateKey) {}
}
