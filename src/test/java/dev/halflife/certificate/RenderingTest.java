package dev.halflife.certificate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.api.Names;
import dev.halflife.kube.SecretData;
import io.fabric8.kubernetes.api.model.Secret;
import org.junit.jupiter.api.Test;

class RenderingTest {
    private final Scene scene = new Scene();

    private Secret rerender(String spec) {
        scene.certificate = Scene.certificate("web", spec);
        Observed seen = scene.observe();
        scene.secret = Rendering.of(seen, seen.material().orElseThrow());
        return scene.secret;
    }

    @Test
    void nothingChangesWhileNothingChanges() {
        Secret first = scene.issue().secret;

        assertThat(rerender(Scene.WEB)).isEqualTo(first).isNotSameAs(first);
    }

    @Test
    void removesWhatTheTemplateNoLongerListsAndNothingElse() {
        scene.issue();
        rerender(Scene.WEB + ", secretTemplate: {labels: {ours: ''}, annotations: {note: x}}");
        scene.secret.getMetadata().getLabels().put("theirs", "1");
        scene.secret.getData().put("extra", "eA==");

        Secret secret = rerender(Scene.WEB);

        assertThat(secret.getMetadata().getLabels()).containsOnlyKeys(Names.MANAGED_LABEL, "theirs");
        assertThat(secret.getMetadata().getAnnotations())
                .containsOnlyKeys(Names.OWNER_ANNOTATION, Names.ISSUANCE_ANNOTATION);
        assertThat(secret.getData()).containsOnlyKeys("tls.crt", "tls.key", "ca.crt", "extra");
    }

    @Test
    void aNewEncodingKeepsTheKeyAndTheCertificate() {
        scene.issue();

        Secret secret = rerender(Scene.WEB.replace("ECDSA", "ECDSA, encoding: PKCS1"));

        assertThat(SecretData.text(secret, "tls.key")).contains(scene.key.traditional());
        assertThat(scene.decision()).isEqualTo("Keep");
    }
}
