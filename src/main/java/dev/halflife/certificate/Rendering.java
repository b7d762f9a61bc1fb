package dev.halflife.certificate;

import dev.halflife.api.CertificateSpec;
import dev.halflife.api.Names;
import dev.halflife.api.PrivateKeySpec;
import dev.halflife.kube.Annotations;
import dev.halflife.kube.Restart;
import dev.halflife.kube.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Digests;
import dev.halflife.pki.Key;
import dev.halflife.pod.RefreshOrder;
import io.fabric8.kubernetes.api.model.Secret;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Lays a certificate out in its Secret. Rendering what was just rendered changes nothing. */
final class Rendering {
    private static final long LARGEST_SECRET = 1 << 20;

    private Rendering() {}

    static Secret of(Observed seen, Material material, Instant now) {
        var parts = new Outputs.Parts(
                material.presented(),
                material.path(),
                encoded(seen, material),
                seen.trust().map(trust -> trust.rootsFor(material)).orElse(material.trusted()));
        Fields before = Fields.of(seen.secret());
        Outputs outputs = seen.surroundings().outputs();
        Secret secret = SecretFrame.of(seen);
        Map<String, String> oldData = Map.copyOf(secret.getData());

        before.keys().stream().filter(key -> !outputs.keys().contains(key)).forEach(secret.getData()::remove);
        Map<String, String> seals = putOutputs(secret, outputs, parts, before);
        Map<String, String> digests = putUsualKeys(secret, parts);
        // The certificate must not lapse for the sake of its other forms.
        List<String> leftOut = size(secret) > LARGEST_SECRET ? outputs.keys() : List.of();
        leftOut.forEach(secret.getData()::remove);
        leftOut.forEach(seals::remove);

        CertificateSpec.SecretTemplate template = SecretFrame.template(seen.spec());
        new Fields(
                        template.labels().keySet().stream().sorted().toList(),
                        template.annotations().keySet().stream().sorted().toList(),
                        outputs.keys(),
                        seals,
                        leftOut,
                        keepsVerbatimPasswords(outputs, before) ? true : null)
                .writeTo(secret);
        secret.getMetadata()
                .getAnnotations()
                .put(
                        Names.ISSUANCE_ANNOTATION,
                        Annotations.write(material.issuance().withDigests(digests)));
        // In the same write as the change, so that no crash can come between the two.
        if (!secret.getData().equals(oldData)) {
            if (seen.mayBeInUse()) {
                Restart.order(secret, seen.spec().rolloutRestartTargets(), now);
            }
            if (RefreshNeed.isUrgent(seen, material, parts.roots(), now)) {
                RefreshOrder.place(secret, now, RefreshNeed.repeatAt(seen, material, now));
            }
        }
        return secret;
    }

    private static Map<String, String> putUsualKeys(Secret secret, Outputs.Parts parts) {
        Map<String, String> texts = new HashMap<>(
                Map.of(Material.CERTIFICATE, Cert.pem(parts.presented()), Material.CA, Cert.pem(parts.roots())));
        if (parts.key().isPresent()) {
            texts.put(Material.KEY, parts.key().pem());
        } else if (Issuance.of(secret)
                        .filter(last -> last.vouchesFor(secret, Material.KEY))
                        .isPresent()
                && !isKeyOf(parts.presented().get(0), secret)) {
            // Our own key, from before the change to a csr. One that its owner has put here stays.
            secret.getData().compute(Material.KEY, (key, old) -> SecretFrame.TLS.equals(secret.getType()) ? "" : null);
        }
        texts.forEach((key, text) -> secret.getData().put(key, SecretData.encode(text)));
        texts.replaceAll((key, text) -> Digests.brief(text));
        return texts;
    }

    private static Map<String, String> putOutputs(Secret secret, Outputs outputs, Outputs.Parts parts, Fields before) {
        Map<String, String> data = secret.getData();
        Map<String, String> seals = new TreeMap<>(before.seals());
        seals.keySet().retainAll(outputs.keys());
        for (Outputs.Output output : outputs.ready()) {
            String key = output.key();
            Supplier<Optional<String>> seal =
                    () -> output.inputs().map(inputs -> Digests.brief(inputs.apply(parts) + data.get(key)));
            boolean current = seals.containsKey(key) && seal.get().equals(Optional.ofNullable(seals.get(key)));
            if (!current && (parts.key().isPresent() || !output.needsKey())) {
                data.put(key, SecretData.encode(output.make().apply(parts)));
                seals.compute(key, (same, old) -> seal.get().orElse(null));
            }
        }
        return seals;
    }

    /** While a password is missing, nothing shows whether it still ends in a line break. */
    private static boolean keepsVerbatimPasswords(Outputs outputs, Fields before) {
        return outputs.verbatimPasswords()
                || (Boolean.TRUE.equals(before.verbatimPasswords())
                        && !outputs.stalled().isEmpty());
    }

    private static long size(Secret secret) {
        return secret.getData().values().stream()
                .mapToLong(base64 -> base64.length() / 4 * 3L)
                .sum();
    }

    private static boolean isKeyOf(Cert leaf, Secret secret) {
        return SecretData.text(secret, Material.KEY)
                .map(Key::parse)
                .filter(key -> key.matches(leaf))
                .isPresent();
    }

    /** The key is parsed only if its encoding has to change. */
    private static Material.Sealed encoded(Observed seen, Material material) {
        Material.Sealed key = material.key();
        // cert-manager's default differs from ours, and a Secret that is taken over must not change unasked.
        boolean leftAsItCame = material.issuance().inherited()
                && Optional.ofNullable(seen.spec().privateKey())
                        .map(PrivateKeySpec::encoding)
                        .isEmpty();
        boolean traditional = !key.pem().startsWith("-----BEGIN PRIVATE KEY");
        if (!key.isPresent()
                || leftAsItCame
                || !seen.knowsDefaults()
                || traditional == seen.request().traditionalKey()) {
            return key;
        }
        return new Material.Sealed(traditional ? key.open().pkcs8() : key.open().traditional());
    }
}
