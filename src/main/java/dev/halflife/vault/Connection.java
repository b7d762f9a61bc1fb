package dev.halflife.vault;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.halflife.api.ApiResource;
import dev.halflife.api.Reason;
import dev.halflife.api.SecretKeyRef;
import dev.halflife.api.Syntax;
import dev.halflife.api.VaultAccess;
import dev.halflife.api.VaultAuth;
import dev.halflife.kube.References;
import dev.halflife.pki.Cert;
import dev.halflife.pki.PkiException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A {@link VaultAccess} with everything it refers to read and checked. While this stays equal, the token is kept. */
record Connection(URI server, Tls tls, Credential credential) {

    static Connection resolve(ApiResource<?, ?> owner, VaultAccess access, References references) {
        return new Connection(
                address(access.server()),
                new Tls(trusted(owner, access, references)),
                credential(owner, access, references));
    }

    private static URI address(String server) {
        try {
            var uri = new URI(server.replaceAll("/+$", ""));
            if (server.matches(Syntax.SERVER) && uri.getHost() != null && uri.getPort() <= 65_535) {
                return uri;
            }
        } catch (URISyntaxException e) {
            // Refused below, with the rest.
        }
        throw Reason.INVALID_SPEC.exception(
                "spec.vault.server is not an address such as https://vault.example.test:8200.");
    }

    private static List<Cert> trusted(ApiResource<?, ?> owner, VaultAccess access, References references) {
        SecretKeyRef ref = access.caBundleSecretRef().orElse(null);
        if (ref != null) {
            return certificates(
                    references.text(owner, ref, "ca.crt"), Reason.CREDENTIAL_UNUSABLE, "The Secret " + ref.name());
        }
        String inline = access.caBundle();
        if (inline.isBlank()) {
            return List.of();
        }
        try {
            return certificates(
                    new String(Base64.getMimeDecoder().decode(inline), UTF_8),
                    Reason.INVALID_SPEC,
                    "spec.vault.caBundle");
        } catch (IllegalArgumentException e) {
            throw Reason.INVALID_SPEC.exception("spec.vault.caBundle is not base64.");
        }
    }

    private static List<Cert> certificates(String pem, Reason reason, String source) {
        try {
            List<Cert> certificates = Cert.parseAll(pem);
            if (certificates.isEmpty()) {
                throw reason.exception(source + " holds no PEM certificate.");
            }
            return certificates;
        } catch (PkiException e) {
            throw reason.exception(source + " cannot be read: " + e.getMessage() + ".");
        }
    }

    private static Credential credential(ApiResource<?, ?> owner, VaultAccess access, References references) {
        VaultAuth auth = access.auth();
        if (auth.tokenSecretRef() != null) {
            String source = "the Secret " + auth.tokenSecretRef().name();
            return new Credential.GivenToken(
                    Sensitive.token(references.text(owner, auth.tokenSecretRef(), "token"), "What is in " + source),
                    source);
        }
        VaultAuth.Kubernetes kubernetes = auth.kubernetes();
        if (kubernetes != null && kubernetes.secretRef() != null) {
            String source = "the JWT in the Secret " + kubernetes.secretRef().name();
            Sensitive jwt = Sensitive.token(
                    references.text(owner, kubernetes.secretRef(), "token"),
                    "What is in the Secret " + kubernetes.secretRef().name());
            return new Credential.StoredJwt(
                    authMount(kubernetes.mountPath(), "kubernetes"), kubernetes.role(), jwt, source);
        }
        if (kubernetes != null && kubernetes.serviceAccountRef() != null) {
            VaultAuth.ServiceAccountRef account = kubernetes.serviceAccountRef();
            String self = "vault://"
                    + owner.namespace().map(namespace -> namespace + "/").orElse("") + owner.name();
            List<String> audiences = Stream.concat(Stream.of(self, access.server()), account.audiences().stream())
                    .distinct()
                    .toList();
            return new Credential.ServiceAccount(
                    authMount(kubernetes.mountPath(), "kubernetes"),
                    kubernetes.role(),
                    references.namespaceOf(owner),
                    account.name(),
                    audiences,
                    references);
        }
        // Never the operator's own token in its place: the server may be a tenant's.
        throw Reason.INVALID_SPEC.exception("spec.vault.auth names no credential.");
    }

    /** People write {@code /v1/auth/jwt/east}, {@code auth/jwt/east} and {@code jwt/east}. */
    static String authMount(@Nullable String path, String usual) {
        return path == null || path.isEmpty()
                ? usual
                : Syntax.vaultPath("The auth method's path", path).replaceFirst("^(v1/)?auth/", "");
    }
}
