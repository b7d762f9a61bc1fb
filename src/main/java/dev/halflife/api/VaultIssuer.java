package dev.halflife.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

public final class VaultIssuer extends VaultAccess {
    @JsonProperty
    @Required
    @Pattern(Syntax.VAULT_PATH)
    @Size(max = 512)
    @ValidationRule(value = "self.matches('" + SignPath.FORM + "')", message = SignPath.FORM_MESSAGE)
    @JsonPropertyDescription(
            "The endpoint that signs: <mount>/sign/<role>, <mount>/sign-verbatim or <mount>/root/sign-intermediate, or one of them under <mount>/issuer/<ref>.")
    private @Nullable String path;

    public String path() {
        return requireNonNullElse(path, "");
    }
}
