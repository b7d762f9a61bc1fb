package dev.halflife.controller.caroot.rotation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.api.CARootStatus;
import dev.halflife.kube.client.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.pki.TestCa;
import dev.halflife.trust.CaVersion;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LeafIssuerCheckTest {
    private final TestCa old = TestCa.root("Root");
    private final LeafIssuerCheck check = new LeafIssuerCheck(List.of(
            new CaVersion("old", "", CARootStatus.State.Previous, new Chain(old.certificate(), List.of(), true))));

    @Test
    void aRememberedAnswerOutlivesNeitherTheContentNorTheCertificate() {
        Cert leaf = old.leaf("web");
        Instant valid = leaf.notAfter().minusSeconds(1);
        Secret secret = new SecretBuilder()
                .addToData("tls.crt", SecretData.encode(leaf.pem()))
                .build();
        assertThat(check.holdsLeaf(secret, valid, false)).isTrue();
        assertThat(check.holdsLeaf(secret, leaf.notAfter(), false)).isFalse();

        secret.getData()
                .put(
                        "tls.crt",
                        SecretData.encode(TestCa.root("Root").leaf("web").pem()));

        assertThat(check.holdsLeaf(secret, valid, true)).isFalse();
    }

    @Test
    void intermediatesOfTheSameNameAreToldApartByTheirRoot() {
        assertThat(Stream.of(old, TestCa.root("Root"), old).map(root -> {
                    TestCa issuing = root.intermediate("Issuing");
                    String chain = Cert.pem(List.of(issuing.leaf("web"), issuing.certificate()));
                    return check.holdsLeaf(
                            new SecretBuilder()
                                    .addToData("tls.crt", SecretData.encode(chain))
                                    .build(),
                            TestCa.LONG_AGO,
                            false);
                }))
                .containsExactly(true, false, true);
    }
}
