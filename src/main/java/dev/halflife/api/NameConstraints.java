package dev.halflife.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import java.util.List;
import org.jspecify.annotations.Nullable;

public record NameConstraints(
        @JsonPropertyDescription("Whether the extension is marked critical.")
        boolean critical,

        @JsonPropertyDescription("The CA may sign only these names.") @Nullable
        Subtrees permitted,

        @JsonPropertyDescription("The CA may not sign these names.") @Nullable
        Subtrees excluded) {

    public record Subtrees(
            @JsonPropertyDescription("DNS domains.") List<String> dnsDomains,

            @JsonPropertyDescription("IP ranges in CIDR form.")
            List<String> ipRanges,

            @JsonPropertyDescription("Email addresses or their domains.")
            List<String> emailAddresses,

            @JsonPropertyDescription("The domains of URIs.") List<String> uriDomains) {}
}
