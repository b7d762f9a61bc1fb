package dev.halflife.certificate;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.halflife.api.Certificate;
import dev.halflife.api.CertificateSpec;
import dev.halflife.api.Names;
import dev.halflife.api.Reason;
import dev.halflife.kube.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Digests;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lays a certificate out in its Secret. What others have put there stays, and equal input gives an equal Secret. */
final class Rendering {
    static final String TLS = "kubernetes.io/tls";
    static final String OPAQUE = "Opaque";
    private static final Pattern METADATA_KEY =
            Pattern.compile("([a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?");

    /** The record in {@code halflife.dev/fields}: what to remove when the spec no longer lists it. */
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    record Fields(List<String> labels, List<String> annotations) {
        static final Fields NONE = new Fields(List.of(), List.of());
    }

    private Rendering() {}

    static Secret of(Observed seen, Material material) {
        Map<String, String> files = Map.of(
                Material.CERTIFICATE, Cert.pem(material.presented()),
                Material.KEY, keyText(seen, material.key()),
                Material.CA,
                        Cert.pem(seen.trust()
                                .map(trust -> trust.rootsFor(material))
                                .orElse(material.trusted())));
        Secret secret = frame(seen);
        Map<String, String> digests = new HashMap<>();
        files.forEach((key, text) -> {
            secret.getData().put(key, SecretData.encode(text));
            digests.put(key, Digests.brief(text));
        });
        secret.getMetadata()
                .getAnnotations()
                .put(
                        Names.ISSUANCE_ANNOTATION,
                        Annotations.write(material.issuance().withDigests(digests)));
        return secret;
    }

    /** A new copy of the Secret with all but the certificate in place. It is enough to try a write with. */
    static Secret frame(Observed seen) {
        CertificateSpec.SecretTemplate template = template(seen.spec());
        Optional<Secret> existing = seen.secret();
        Fields before = existing.flatMap(secret -> Annotations.read(secret, Names.FIELDS_ANNOTATION, Fields.class))
                .orElse(Fields.NONE);
        var fields = new Fields(
                List.copyOf(new TreeSet<>(template.labels().keySet())),
                List.copyOf(new TreeSet<>(template.annotations().keySet())));

        Secret secret = existing.map(SecretBuilder::new)
                .orElseGet(() -> new SecretBuilder()
                        .withType(TLS)
                        .withNewMetadata()
                        .withNamespace(seen.certificate().getMetadata().getNamespace())
                        .withName(seen.spec().secretName())
                        .endMetadata())
                .build();
        Map<String, String> labels = merged(secret.getMetadata().getLabels(), before.labels(), template.labels());
        labels.put(Names.MANAGED_LABEL, "true");
        Map<String, String> annotations =
                merged(secret.getMetadata().getAnnotations(), before.annotations(), template.annotations());
        annotations.put(Names.OWNER_ANNOTATION, seen.certificate().name());
        annotations.compute(
                Names.FIELDS_ANNOTATION, (key, old) -> fields.equals(Fields.NONE) ? null : Annotations.write(fields));
        Map<String, String> data = merged(secret.getData(), List.of(), Map.of());
        Stream.of(Material.CERTIFICATE, Material.KEY).forEach(key -> data.putIfAbsent(key, ""));

        secret.getMetadata().setLabels(labels);
        secret.getMetadata().setAnnotations(annotations);
        secret.getMetadata().setOwnerReferences(owners(seen.certificate(), secret));
        secret.setData(data);
        return secret;
    }

    /** Under deletionPolicy Delete the garbage collector removes the Secret, so no finalizer is needed. */
    private static List<OwnerReference> owners(Certificate certificate, Secret secret) {
        Stream<OwnerReference> others = secret.getMetadata().getOwnerReferences().stream()
                .filter(owner -> !(certificate.getKind().equals(owner.getKind())
                        && owner.getApiVersion().startsWith(Names.GROUP + "/")));
        OwnerReference ours = new OwnerReferenceBuilder()
                .withApiVersion(certificate.getApiVersion())
                .withKind(certificate.getKind())
                .withName(certificate.name())
                .withUid(certificate.uid())
                .build();
        return Stream.concat(
                        others,
                        Stream.of(ours)
                                .filter(wanted ->
                                        certificate.spec().deletionPolicy() == CertificateSpec.DeletionPolicy.Delete))
                .toList();
    }

    /** The CRD cannot check the keys of a map cheaply, and a bad one must not be found only after signing. */
    static CertificateSpec.SecretTemplate template(CertificateSpec spec) {
        var template =
                requireNonNullElse(spec.secretTemplate(), new CertificateSpec.SecretTemplate(Map.of(), Map.of()));
        Stream.concat(template.labels().keySet().stream(), template.annotations().keySet().stream())
                .filter(key -> !METADATA_KEY.matcher(key).matches())
                .findFirst()
                .ifPresent(key -> {
                    throw Reason.INVALID_SPEC.exception(
                            "spec.secretTemplate: \"%s\" is not a valid key for a label or an annotation."
                                    .formatted(key));
                });
        return template;
    }

    private static Map<String, String> merged(
            @Nullable Map<String, String> existing, List<String> formerlyOurs, Map<String, String> ours) {
        Map<String, String> merged = new LinkedHashMap<>(requireNonNullElse(existing, Map.of()));
        formerlyOurs.forEach(merged::remove);
        merged.putAll(ours);
        return merged;
    }

    /** The key is parsed only if its encoding has to change. */
    private static String keyText(Observed seen, Material.Sealed key) {
        boolean traditional = !key.pem().startsWith("-----BEGIN PRIVATE KEY");
        if (!seen.knowsDefaults() || traditional == seen.request().traditionalKey()) {
            return key.pem();
        }
        return traditional ? key.open().pkcs8() : key.open().traditional();
    }
}
