package dev.halflife.certificate;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.halflife.api.ProblemException;
import dev.halflife.pki.AltName;
import dev.halflife.pki.CsrTemplate;
import dev.halflife.pki.TestCa;
import dev.halflife.signer.Signer;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class VerificationTest {
    private static final Instant LATER = Scene.ISSUED.plusSeconds(3600);
    private final Scene scene = new Scene();
    private final CsrTemplate asked = scene.observe().request().content();

    private void refuses(Signer.Signed signed, Need.Kind need, String complaint) {
        assertThatThrownBy(() ->
                        Verification.check(signed, scene.request(), scene.observe(), new Need(need, ""), Scene.ISSUED))
                .isInstanceOf(ProblemException.class)
                .hasMessageContaining(complaint);
    }

    @Test
    void anotherKey() {
        refuses(new Scene(scene.ca).sign(asked, LATER), Need.Kind.FIRST, "another key");
    }

    @Test
    void aMissingName() {
        var other = new CsrTemplate(
                asked.subject(), List.of(AltName.dns("other.test")), asked.usages(), false, List.of(), false);
        refuses(scene.sign(other, LATER), Need.Kind.FIRST, "lacks web.test");
    }

    @Test
    void aCaThatNobodyAskedFor() {
        refuses(
                scene.sign(
                        new CsrTemplate(asked.subject(), asked.names(), asked.usages(), true, List.of(), false), LATER),
                Need.Kind.FIRST,
                "is a CA");
    }

    @Test
    void aChainOfNamesakes() {
        refuses(
                new Signer.Signed(
                        scene.sign(asked, LATER).leaf(),
                        List.of(TestCa.root("Root").certificate()),
                        List.of(),
                        ""),
                Need.Kind.FIRST,
                "not signed by any CA");
    }

    @Test
    void aDeadLeaf() {
        refuses(scene.sign(asked, Scene.ISSUED), Need.Kind.FIRST, "already expired");
    }

    @Test
    void aRenewalThatGainsNoTime() {
        refuses(scene.issue().sign(asked, LATER), Need.Kind.DUE, "ends no later");
    }
}
