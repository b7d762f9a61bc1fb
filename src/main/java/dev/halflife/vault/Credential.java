package dev.halflife.vault;

import dev.halflife.api.Reason;
import dev.halflife.kube.References;
import java.util.List;

/** A way to get a token, with its Secrets already read. Equal credentials may keep one token. */
sealed interface Credential {
    Lease login(VaultServer server);

    /** Whether a login makes a new token, which is ours to replace and revoke. */
    default boolean makesTokens() {
        return true;
    }

    /** A token that somebody else made. */
    record GivenToken(Sensitive token, String source) implements Credential {
        @Override
        public Lease login(VaultServer server) {
            try {
                return server.lookUp(token);
            } catch (Replies.Intercepted e) {
                return Lease.unknown(token);
            } catch (Refusal e) {
                if (e.status() == 403 && !e.meansDeadToken()) {
                    // It lacks the default policy, and may well be allowed to sign.
                    return Lease.unknown(token);
                }
                throw Reason.LOGIN_REFUSED.exception("Vault does not accept the token in %s: %s Put a live token there."
                        .formatted(source, e.quote()));
            }
        }

        @Override
        public boolean makesTokens() {
            return false;
        }
    }

    record StoredJwt(String mount, String role, Sensitive jwt, String source) implements Credential {
        @Override
        public Lease login(VaultServer server) {
            try {
                return server.loginWithJwt(mount, role, jwt);
            } catch (Refusal e) {
                throw Reason.LOGIN_REFUSED.exception(
                        "Vault refused the login at auth/%s as role %s with %s: %s Check the role and its mount."
                                .formatted(mount, role, source, e.quoteWithout(jwt)));
            }
        }
    }

    record ServiceAccount(
            String mount, String role, String namespace, String name, List<String> audiences, References references)
            implements Credential {
        @Override
        public Lease login(VaultServer server) {
            var jwt = new Sensitive(references.serviceAccountToken(namespace, name, audiences));
            String source =
                    "a token of the ServiceAccount %s/%s for the audiences %s".formatted(namespace, name, audiences);
            return new StoredJwt(mount, role, jwt, source).login(server);
        }
    }
}
