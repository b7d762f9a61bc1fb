package dev.halflife.certificate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.State;
import dev.halflife.kube.Authority;
import dev.halflife.kube.PublishedCa;
import dev.halflife.kube.SecretData;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.pki.TestCa;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class TrustTest {
    private static final CARootStatus.Window WINDOW =
            new CARootStatus.Window(Scene.ISSUED.plusSeconds(120), Scene.ISSUED.plusSeconds(130));

    private final Scene scene = new Scene();
    private final TestCa old = scene.ca;
    private final TestCa next = TestCa.root("Root");

    private void publish(State oldState, State nextState, Set<String> distrusted, TestCa... bundle) {
        List<Authority> authorities = List.of(authority("old", old, oldState), authority("next", next, nextState));
        scene.trust = new Trust(
                "root",
                Optional.of(new PublishedCa(
                        authorities,
                        Arrays.stream(bundle).map(TestCa::certificate).toList(),
                        distrusted,
                        Optional.of(WINDOW))));
    }

    private static Authority authority(String id, TestCa ca, State state) {
        return new Authority(id, "", state, new Chain(ca.certificate(), List.of(), true));
    }

    private List<Cert> renderedRoots() {
        Observed seen = scene.observe();
        return Cert.parseAll(SecretData.text(
                        Rendering.of(seen, seen.material().orElseThrow(), Scene.ISSUED.plusSeconds(60)), "ca.crt")
                .orElse(""));
    }

    @Test
    void aNewRootIsPublishedWithoutAReissue() {
        scene.issue();
        publish(State.Current, State.Next, Set.of(), old, next);

        assertThat(scene.decisionAfter(Duration.ofMinutes(5))).isEqualTo("Keep");
        assertThat(renderedRoots()).containsExactly(old.certificate(), next.certificate());
    }

    @Test
    void aLeafMovesInsideTheWindowAndOnlyOnceIfThatChangesNothing() {
        scene.issue();
        publish(State.Previous, State.Current, Set.of(), old, next);
        assertThat(scene.decisionAfter(Duration.ofSeconds(119))).isEqualTo("Keep");
        assertThat(scene.decisionAfter(Duration.ofSeconds(130))).isEqualTo("CA_CHANGED");

        assertThat(scene.issue().decisionAfter(Duration.ofSeconds(130))).isEqualTo("Keep");
    }

    @Test
    void aBundleThatDoesNotCoverTheLeafIsWrittenOnlyToDropADistrustedRoot() {
        scene.issue();
        publish(State.Retired, State.Current, Set.of(), next);
        assertThat(scene.decision()).isEqualTo("UNTRUSTED");
        assertThat(renderedRoots()).containsExactly(old.certificate());

        publish(State.Retired, State.Current, Set.of(old.certificate().fingerprint()), next);
        assertThat(renderedRoots()).containsExactly(next.certificate());
    }

    @Test
    void withoutItsCaRootACertificateRenewsButNoneIsNew() {
        scene.trust = new Trust("root", Optional.empty());
        assertThat(scene.decision()).isEqualTo("CARootNotReady");

        publish(State.Current, State.Next, Set.of(), old, next);
        scene.issue().trust = new Trust("root", Optional.empty());
        assertThat(scene.decisionAfter(Duration.ofMinutes(31))).isEqualTo("DUE");
        assertThat(scene.observe().requiredRoots().orElseThrow()).hasSize(2);
    }
}
