package dev.halflife.controller.caroot.rotation;

import dev.halflife.kube.client.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.pki.PkiException;
import dev.halflife.trust.CaVersion;
import io.fabric8.kubernetes.api.model.Secret;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;

/**
 * Tells whether the certificate in a Secret is from one of some CAs. Answers are remembered, because a gate asks about
 * every Secret again and again, and each answer costs a signature check.
 */
final class LeafIssuerCheck {
    private final List<CaVersion> versions;

    /** Keyed by the encoded tls.crt itself, so an answer cannot be stale, and goes when no cached Secret has that value. */
    private final Map<String, Leaf> known = new WeakHashMap<>();

    /** Whether one of the CAs signed the last certificate of a chain. Most Secrets share that certificate. */
    private final Map<Cert, Boolean> signed = new WeakHashMap<>();

    /** {@code expiry} is present only for a certificate from one of the CAs. */
    private record Leaf(boolean damaged, Optional<Instant> expiry) {}

    LeafIssuerCheck(List<CaVersion> versions) {
        this.versions = versions;
    }

    /**
     * Returns whether {@code secret} has an unexpired certificate from one of the CAs. Returns {@code ifDamaged} if it
     * cannot be parsed, since workloads may still use the Secret's earlier content.
     */
    boolean holdsLeaf(Secret secret, Instant now, boolean ifDamaged) {
        Leaf leaf = known.computeIfAbsent(secret.getData().getOrDefault("tls.crt", ""), encoded -> parse(secret));
        return leaf.damaged() ? ifDamaged : leaf.expiry().filter(now::isBefore).isPresent();
    }

    private Leaf parse(Secret secret) {
        try {
            List<Cert> presented = Chain.firstPathIn(
                    Cert.parseAll(SecretData.text(secret, "tls.crt").orElse("")));
            return new Leaf(
                    false,
                    presented.stream()
                            .findFirst()
                            .filter(leaf -> isUnderOneOfTheCas(presented))
                            .map(Cert::notAfter));
        } catch (PkiException e) {
            return new Leaf(true, Optional.empty());
        }
    }

    private boolean isUnderOneOfTheCas(List<Cert> presented) {
        return versions.stream().map(CaVersion::certificate).anyMatch(presented::contains)
                || signed.computeIfAbsent(
                        presented.get(presented.size() - 1),
                        last -> versions.stream().map(CaVersion::certificate).anyMatch(last::signedBy));
    }
}
