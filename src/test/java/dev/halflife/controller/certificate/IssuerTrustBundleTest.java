package dev.halflife.controller.certificate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.State;
import dev.halflife.controller.certificate.secret.SecretRenderer;
import dev.halflife.issuance.IssuancePriority;
import dev.halflife.kube.client.SecretData;
import dev.halflife.kube.pod.PodRefreshRequest;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.pki.TestCa;
import dev.halflife.trust.CaVersion;
import dev.halflife.trust.PublishedCa;
import io.fabric8.kubernetes.api.model.Secret;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IssuerTrustBundleTest {
    private static final CARootStatus.Window WINDOW = new CARootStatus.Window(
            CertificateFixture.ISSUED.plusSeconds(120), CertificateFixture.ISSUED.plusSeconds(130));

    private final CertificateFixture fixture = new CertificateFixture();
    private final TestCa old = fixture.ca;
    private final TestCa next = TestCa.root("Root");
    private boolean observed;
    private Instant spreadingSince;

    private void publish(State oldState, State nextState, Set<String> distrusted, TestCa... bundle) {
        List<CaVersion> versions = List.of(authority("old", old, oldState), authority("next", next, nextState));
        fixture.trust = new IssuerTrustBundle(
                "root",
                Optional.of(new PublishedCa(
                        versions,
                        Arrays.stream(bundle).map(TestCa::certificate).toList(),
                        distrusted,
                        Optional.of(WINDOW).filter(window -> spreadingSince == null),
                        observed,
                        Optional.ofNullable(spreadingSince))));
    }

    private static CaVersion authority(String id, TestCa ca, State state) {
        return new CaVersion(id, "", state, new Chain(ca.certificate(), List.of(), true));
    }

    private List<Cert> renderedRoots() {
        CertificateSnapshot snapshot = fixture.observe();
        return Cert.parseAll(SecretData.text(
                        SecretRenderer.of(
                                snapshot, snapshot.stored().orElseThrow(), CertificateFixture.ISSUED.plusSeconds(60)),
                        "ca.crt")
                .orElse(""));
    }

    @Test
    void aNewRootIsPublishedWithoutAReissue() {
        fixture.issue();
        publish(State.Current, State.Next, Set.of(), old, next);

        assertThat(fixture.decisionAfter(Duration.ofMinutes(5))).isEqualTo("Keep");
        assertThat(renderedRoots()).containsExactly(old.certificate(), next.certificate());
    }

    @ParameterizedTest(name = "{0}, new root at {1} s: {3} at {2} s")
    @CsvSource({
        "PT1H, 1800, 1899, AwaitTrust",
        "PT1H, 1800, 1900, DUE",
        "PT5M, 150, 199, AwaitTrust",
        "PT5M, 150, 200, DUE",
        "PT3M, 90, 91, DUE",
        "PT1M, 30, 49, AwaitTrust",
        "PT1M, 30, 50, DUE",
        "PT1M, 59, 60, EXPIRED"
    })
    void aRenewalWaitsForPodsToTrustANewRootButNeverLapsesForIt(Duration granted, int since, int now, String decision) {
        fixture.issue(granted);
        spreadingSince = CertificateFixture.ISSUED.plusSeconds(since);
        publish(State.Standby, State.Current, Set.of(), old, next);

        assertThat(fixture.decisionAfter(Duration.ofSeconds(now))).isEqualTo(decision);
    }

    @Test
    void aFirstCertificateWaitsForANewRootAndARevokedOneDoesNot() {
        spreadingSince = CertificateFixture.ISSUED;
        publish(State.Standby, State.Current, Set.of(), old, next);
        assertThat(fixture.decision()).isEqualTo("AwaitTrust");

        fixture.revoked.add(fixture.issue().observe().stored().orElseThrow().leaf());
        assertThat(fixture.decision()).isEqualTo("REVOKED");
    }

    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "false, true"})
    void aChangeOfRootsOrdersARefreshOnlyIfNoGateWill(boolean distrusted, boolean observed) {
        this.observed = observed;
        fixture.issue();
        publish(
                State.Current,
                State.Next,
                distrusted ? Set.of(old.certificate().fingerprint()) : Set.of(),
                distrusted ? next : old,
                next);
        CertificateSnapshot snapshot = fixture.observe();

        Secret rendered = SecretRenderer.of(snapshot, snapshot.stored().orElseThrow(), CertificateFixture.ISSUED);

        assertThat(rendered.getData()).isNotEqualTo(fixture.secret.getData());
        assertThat(PodRefreshRequest.pendingOn(rendered, CertificateFixture.ISSUED)
                        .isPresent())
                .isEqualTo(distrusted || observed);
    }

    @ParameterizedTest
    @CsvSource({"Previous, false, Keep", "Previous, true, CA_CHANGED", "Retired, false, CA_CHANGED"})
    void aRenewalWindowKeepsALeafOnlyUnderACaThatARotationKeepsTrusted(
            State oldState, boolean observed, String decision) {
        this.observed = observed;
        fixture.issue().certificate = CertificateFixture.certificate(
                "web", CertificateFixture.WEB + ", renewal: {windows: [{cron: '10 0 * * *', windowDuration: 1m}]}");
        publish(oldState, State.Current, Set.of(), old, next);

        assertThat(fixture.decisionAfter(Duration.ofMinutes(9))).isEqualTo(decision);
        assertThat(fixture.decisionAfter(Duration.ofMinutes(10))).isEqualTo("CA_CHANGED");
    }

    @Test
    void aLeafMovesWhenTheWindowOpensAndOnlyOnceIfThatChangesNothing() {
        fixture.issue();
        publish(State.Previous, State.Current, Set.of(), old, next);
        assertThat(fixture.decisionAfter(Duration.ofSeconds(119))).isEqualTo("Keep");
        assertThat(fixture.decisionAfter(Duration.ofMinutes(2))).isEqualTo("CA_CHANGED");

        assertThat(fixture.issue().decisionAfter(Duration.ofSeconds(130))).isEqualTo("Keep");
    }

    @ParameterizedTest
    @CsvSource({
        "Previous, false, false, ROTATION",
        "Standby, true, false, ROTATION",
        "Retired, false, false, ROUTINE",
        "Previous, false, true, URGENT"
    })
    void onlyAPlannedRotationGivesWayToRenewals(
            State oldState, boolean observed, boolean distrusted, IssuancePriority.Rank rank) {
        this.observed = observed;
        fixture.issue();
        publish(
                oldState,
                State.Current,
                distrusted ? Set.of(old.certificate().fingerprint()) : Set.of(),
                distrusted ? next : old,
                next);
        CertificateSnapshot snapshot = fixture.observe();

        assertThat(IssuanceTrigger.of(snapshot, WINDOW.from().plusSeconds(1))
                        .orElseThrow()
                        .rank(snapshot))
                .isEqualTo(rank);
    }

    @Test
    void aBundleThatDoesNotCoverTheLeafIsWrittenOnlyToDropADistrustedRoot() {
        fixture.issue();
        publish(State.Retired, State.Current, Set.of(), next);
        assertThat(fixture.decision()).isEqualTo("UNTRUSTED");
        assertThat(renderedRoots()).containsExactly(old.certificate());

        publish(State.Retired, State.Current, Set.of(old.certificate().fingerprint()), next);
        assertThat(renderedRoots()).containsExactly(next.certificate());
    }

    @Test
    void withoutItsCaRootACertificateRenewsButNoneIsNew() {
        fixture.trust = new IssuerTrustBundle("root", Optional.empty());
        assertThat(fixture.decision()).isEqualTo("CARootNotReady");

        publish(State.Current, State.Next, Set.of(), old, next);
        fixture.issue().trust = new IssuerTrustBundle("root", Optional.empty());
        assertThat(fixture.decisionAfter(Duration.ofMinutes(31))).isEqualTo("DUE");
        assertThat(fixture.observe().requiredRoots().orElseThrow()).hasSize(2);
    }
}
