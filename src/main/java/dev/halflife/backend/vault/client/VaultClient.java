package dev.halflife.backend.vault.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.api.Reason;
import dev.halflife.net.ConnectionErrors;
import dev.halflife.net.SensitiveString;
import io.github.jopenlibs.vault.EnvironmentLoader;
import io.github.jopenlibs.vault.SslConfig;
import io.github.jopenlibs.vault.Vault;
import io.github.jopenlibs.vault.VaultConfig;
import io.github.jopenlibs.vault.VaultException;
import io.github.jopenlibs.vault.api.Logical;
import io.github.jopenlibs.vault.response.VaultResponse;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Calls one Vault address, and is the only class that uses vault-java-driver. The driver makes the login and token
 * calls. It cannot send a JSON list or a PATCH, which the PKI engine needs, so all other calls use
 * {@link VaultHttp} directly.
 */
public final class VaultClient {
    public static final String TOKEN_HEADER = "X-Vault-Token";

    public static final int MAX_CRL_BYTES = 32 << 20;
    public static final Duration CRL_DEADLINE = Duration.ofSeconds(30);

    private final VaultEndpoint endpoint;
    private final String address;
    private final VaultHttp http;

    public VaultClient(VaultEndpoint endpoint, VaultHttp http) {
        this.endpoint = endpoint;
        this.address = endpoint.server().toString();
        this.http = http;
    }

    public VaultEndpoint endpoint() {
        return endpoint;
    }

    public Optional<String> namespace() {
        return endpoint.namespace();
    }

    public String address() {
        return address;
    }

    /** Sends one request to Vault. {@code path} is not escaped, so the caller must validate any part from a user. */
    public JsonNode call(String method, String path, @Nullable SensitiveString token, @Nullable Object body) {
        HttpRequest.Builder request = request(path)
                .header("Content-Type", method.equals("PATCH") ? "application/merge-patch+json" : "application/json")
                .method(
                        method,
                        body == null
                                ? BodyPublishers.noBody()
                                : BodyPublishers.ofString(
                                        VaultResponses.JSON.valueToTree(body).toString()));
        if (token != null && !token.equals(SensitiveString.NONE)) {
            request.header(TOKEN_HEADER, token.value());
        }
        return VaultResponses.json(
                address,
                http.send(request.build(), VaultHttp.REPLY_LIMIT, VaultHttp.DEADLINE)
                        .body());
    }

    /** Reads {@code path} without a token, with a size {@code limit} and a longer deadline that suit a CRL. */
    public byte[] download(String path, int limit) {
        return http.send(request(path).build(), limit, CRL_DEADLINE).body();
    }

    private HttpRequest.Builder request(String path) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(address + "/v1/" + path)).header("X-Vault-Request", "true");
        namespace().ifPresent(name -> request.header("X-Vault-Namespace", name));
        return request;
    }

    /** Whether the server is an agent or proxy that gives callers a token of its own. */
    public boolean injectsToken() {
        // Tries two paths, because an injected token without Vault's default policy cannot look itself up. The second
        // path lists the mounts, and Vault shows a mount's accessor only to a caller with a token.
        return showsWithoutAToken("auth/token/lookup-self", "creation_time")
                || showsWithoutAToken("sys/internal/ui/mounts", "accessor");
    }

    private boolean showsWithoutAToken(String path, String field) {
        try {
            return call("GET", path, null, null).path("data").findValue(field) != null;
        } catch (VaultApiException | VaultResponses.ProxyErrorException e) {
            return false;
        }
    }

    public VaultToken login(String mount, Map<String, Object> parameters) {
        return parseToken(viaDriver(null, vault -> vault.write("auth/" + mount + "/login", parameters)));
    }

    public VaultToken renew(SensitiveString token) {
        return parseToken(viaDriver(token, vault -> vault.write("auth/token/renew-self", Map.of())));
    }

    public VaultToken lookUp(SensitiveString token) {
        JsonNode data =
                viaDriver(token, vault -> vault.read("auth/token/lookup-self")).path("data");
        return new VaultToken(
                token,
                seconds(data.path("ttl")),
                data.path("renewable").asBoolean(),
                data.path("num_uses").asInt(),
                maxExpiry(data));
    }

    /**
     * Returns the token's final expiry, which no renewal can extend, if the lookup-self response shows it.
     * Vault does not show the auth mount's maximum TTL, so that limit is detected when a renewal grants less
     * than the token's original TTL.
     */
    private static Optional<Instant> maxExpiry(JsonNode token) {
        if (token.path("explicit_max_ttl").asInt() > 0
                && token.path("renewable").asBoolean()) {
            return Optional.of(Instant.ofEpochSecond(token.path("creation_time").asInt())
                    .plus(seconds(token.path("explicit_max_ttl"))));
        }
        try {
            Instant expiry =
                    OffsetDateTime.parse(token.path("expire_time").asText()).toInstant();
            boolean capped = !token.has("period")
                    && token.has("last_renewal_time")
                    && expiry.getEpochSecond() - token.path("last_renewal_time").asLong()
                            < token.path("creation_ttl").asLong() - 2;
            return Optional.of(expiry.truncatedTo(ChronoUnit.SECONDS))
                    .filter(end -> capped || !token.path("renewable").asBoolean());
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }

    public void revoke(SensitiveString token) {
        viaDriver(token, vault -> vault.write("auth/token/revoke-self", Map.of()));
    }

    private VaultToken parseToken(JsonNode reply) {
        JsonNode auth = reply.path("auth");
        String token = auth.path("client_token").asText("");
        if (!token.matches("[!-~]+")) {
            throw Reason.VAULT_ERROR.exception(
                    "%s accepted the login but sent no token. Check that it is Vault.".formatted(address));
        }
        return new VaultToken(
                new SensitiveString(token),
                seconds(auth.path("lease_duration")),
                auth.path("renewable").asBoolean(),
                auth.path("num_uses").asInt(),
                Optional.empty());
    }

    private static Duration seconds(JsonNode number) {
        return Duration.ofSeconds(Math.max(0, number.asInt()));
    }

    private interface DriverCall {
        VaultResponse on(Logical vault) throws VaultException;
    }

    /**
     * Runs {@code call} through the driver. Parses the response body again, because the driver treats a body that
     * it cannot parse as empty.
     */
    private JsonNode viaDriver(@Nullable SensitiveString token, DriverCall call) {
        try {
            VaultConfig config = new VaultConfig()
                    .environmentLoader(new NoEnvironment())
                    .address(address)
                    .token(token == null || token.equals(SensitiveString.NONE) ? null : token.value())
                    // VaultHttp handles TLS, but the driver requires an SslConfig to be set.
                    .sslConfig(new SslConfig())
                    .httpClient(http)
                    .build();
            if (namespace().isPresent()) {
                config.nameSpace(namespace().get());
            }
            return VaultResponses.json(
                    address,
                    call.on(Vault.create(config, 1).logical()).getRestResponse().getBody());
        } catch (VaultException e) {
            throw ConnectionErrors.findProblem(e)
                    .orElseGet(() -> Reason.VAULT_ERROR.exception(
                            "%s did not answer as Vault does. Check the address.".formatted(address)));
        }
    }

    /**
     * Hides the environment from the driver, which would otherwise send the operator's own {@code VAULT_TOKEN} or
     * {@code ~/.vault-token} to a tenant's server.
     */
    private static final class NoEnvironment extends EnvironmentLoader {
        @Override
        public @Nullable String loadVariable(String name) {
            return null;
        }
    }
}
