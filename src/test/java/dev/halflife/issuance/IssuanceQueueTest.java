package dev.halflife.issuance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.ManualClock;
import dev.halflife.api.Reason;
import dev.halflife.controller.certificate.IssuanceTrigger;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IssuanceQueueTest {
    private final ManualClock clock = new ManualClock();
    private final List<String> woken = new ArrayList<>();
    private final List<Runnable> timers = new ArrayList<>();
    private final IssuanceQueue shared =
            new IssuanceQueue(new IssuanceQueue.ConcurrencyLimits(12, 16), (delay, task) -> timers.add(task), clock);
    private final IssuanceQueue.Client queue = shared.clientFor(id -> woken.add(id.getName()));

    private boolean enter(String name, String issuer, int secondsLeft) {
        return queue.tryAcquire(
                        new ResourceID(name),
                        issuer,
                        IssuancePriority.of(
                                IssuanceTrigger.Kind.DUE.rank(),
                                Optional.of(clock.instant().plusSeconds(secondsLeft)),
                                clock.instant()))
                .isPresent();
    }

    @Test
    void theNearestExpiryGoesNextAndKeepsItsTurnAgainstNewcomers() {
        assertThat(List.of(enter("first", "a", 900), enter("relaxed", "a", 600), enter("urgent", "a", 20)))
                .containsExactly(true, false, false);

        permitOf("first").close();

        assertThat(woken).containsExactly("urgent");
        assertThat(List.of(enter("newcomer", "a", 1), enter("urgent", "a", 20))).containsExactly(false, true);
    }

    @Test
    void aTurnInUseOutlastsItsCertificate() {
        try (var unused = permitOf("deleted")) {
            enter("next", "a", 60);
            queue.dequeue(new ResourceID("deleted"));
            assertThat(woken).isEmpty();
        }

        assertThat(woken).containsExactly("next");
    }

    @Test
    void aStuckIssuerHoldsUpNoOther() {
        enter("stuck", "a", 60);

        assertThat(enter("elsewhere", "b", 60)).isTrue();
    }

    @Test
    void aLaneWidensWithSuccessUpToItsBoundAndNarrowsOnTrouble() {
        IntStream.range(0, 100).forEach(i -> enter("c" + i, "a", i));
        for (int i = 0; i < 30; i++) {
            permitOf("c" + i).succeeded();
            permitOf("c" + i).close();
        }
        assertThat(woken).hasSize(29 + 12);

        permitOf("c30").failed(Reason.VAULT_ERROR);
        permitOf("c30").close();
        assertThat(woken).hasSize(29 + 12);
    }

    @Test
    void aPauseHoldsForTheWholeQueueAndEndsWithoutTheCertificateThatMetIt() {
        enter("throttled", "a", 60);
        try (var permit = permitOf("throttled")) {
            permit.rateLimited(Duration.ofSeconds(3));
        }
        assertThat(enter("other", "a", 90)).isFalse();
        queue.dequeue(new ResourceID("throttled"));
        clock.advance(Duration.ofSeconds(2));
        timers.remove(0).run();
        assertThat(woken).isEmpty();

        clock.advance(Duration.ofSeconds(1));
        timers.remove(0).run();

        assertThat(woken).containsExactly("other");
    }

    @Test
    void aTurnThatIsNeverClaimedPassesOn() {
        List.of("first", "absent", "patient").forEach(name -> enter(name, "a", 60));
        permitOf("first").close();

        clock.advance(IssuanceQueue.CLAIM_WITHIN);
        timers.remove(0).run();

        assertThat(woken).containsExactly("absent", "patient", "absent");
    }

    @Test
    void aFloodOfUrgentWorkStarvesNoOtherNamespace() {
        IntStream.range(0, 100).forEach(i -> enter("c" + i, "a", -60));
        queue.tryAcquire(
                new ResourceID("urgent", "shop"),
                "a",
                new IssuancePriority(IssuancePriority.Rank.URGENT, clock.instant()));
        queue.tryAcquire(
                new ResourceID("routine", "bank"),
                "a",
                new IssuancePriority(IssuancePriority.Rank.ROUTINE, clock.instant()));

        permitOf("c0").close();
        Stream.of(new ResourceID("urgent", "shop"), new ResourceID("c1")).forEach(queue::dequeue);

        assertThat(woken).containsExactly("urgent", "c1", "routine");
    }

    @Test
    void aRenewalNearExpiryPassesABurstHoweverLongThatHasWaited() {
        IntStream.range(0, 1000).forEach(i -> enterFirst("new" + i, "issuer" + i % 100));
        clock.advance(Duration.ofHours(1));
        enter("relaxed", "issuer99", 1800);
        woken.clear();
        assertThat(enter("urgent", "issuer99", 60)).isFalse();

        queue.dequeue(new ResourceID("new16"));
        queue.dequeue(new ResourceID("new17"));

        assertThat(woken).containsExactly("urgent", "new32");
    }

    @Test
    void aRoutineRenewalMovesUpAsItsEndNears() {
        enterFirst("running", "a");
        enter("renewal", "a", 1800);
        enterFirst("new", "a");

        enter("renewal", "a", 200);
        permitOf("running").close();

        assertThat(woken).containsExactly("renewal");
    }

    @Test
    void serversThatHangGiveUpTheSharedPlaces() {
        IntStream.range(0, 16).forEach(i -> enter("hanging" + i, "dead" + i, 10));
        assertThat(enter("healthy", "b", 60)).isFalse();

        clock.advance(IssuanceQueue.STUCK_AFTER);
        timers.remove(0).run();

        assertThat(woken).containsExactly("healthy");
    }

    @Test
    void aRotationLeavesSlotsFreeForRenewalsHoweverManyIssuersItSpans() {
        assertThat(IntStream.range(0, 100).filter(i -> reissue(i).isPresent()))
                .hasSize(IssuanceQueue.MAX_ROTATION_SLOTS);

        assertThat(enter("renewal", "issuer99", 1800)).isTrue();
    }

    @Test
    void aRenewalPassesItsIssuersRotationEvenWithMoreTimeLeft() {
        enter("running", "a", 60);
        queue.tryAcquire(new ResourceID("reissue"), "a", rotationPriority());
        enter("renewal", "a", 1800);

        permitOf("running").close();

        assertThat(woken).containsExactly("renewal");
    }

    @Test
    void aSlowIssuersRotationEasesOffAndRecovers() {
        List<IssuanceQueue.Permit> running = rotateAtFullSpeed("slow");
        clock.advance(IssuanceQueue.STUCK_AFTER);
        timers.remove(0).run();
        assertThat(woken).as("slots for reissues beside those that hang").isEmpty();

        running.forEach(IssuanceQueue.Permit::succeeded);
        running.forEach(IssuanceQueue.Permit::close);
        assertThat(woken).containsExactly("slow8");

        try (var permit = reissue("slow", 8).orElseThrow()) {
            permit.succeeded();
        }
        assertThat(woken).containsExactly("slow8", "slow9", "slow10");
    }

    @Test
    void aSlowIssuerDoesNotSlowTheRotationOfOthers() {
        List<IssuanceQueue.Permit> running = rotateAtFullSpeed("slow");
        clock.advance(IssuanceQueue.STUCK_AFTER);
        running.forEach(IssuanceQueue.Permit::succeeded);
        running.forEach(IssuanceQueue.Permit::close);

        assertThat(IntStream.range(0, 100).filter(i -> reissue(i).isPresent()))
                .hasSize(IssuanceQueue.MAX_ROTATION_SLOTS - 1);
    }

    /** Queues a hundred reissues at an issuer whose own limit has grown in full, and returns those that run. */
    private List<IssuanceQueue.Permit> rotateAtFullSpeed(String issuer) {
        try (var first = reissue(issuer, -1).orElseThrow()) {
            IntStream.range(0, 100).forEach(i -> reissue(issuer, i));
            IntStream.range(0, 20).forEach(i -> first.succeeded());
        }
        assertThat(woken).hasSize(IssuanceQueue.MAX_ROTATION_SLOTS);
        woken.clear();
        return IntStream.range(0, IssuanceQueue.MAX_ROTATION_SLOTS)
                .mapToObj(i -> reissue(issuer, i).orElseThrow())
                .toList();
    }

    private Optional<IssuanceQueue.Permit> reissue(String issuer, int number) {
        return queue.tryAcquire(new ResourceID(issuer + number), issuer, rotationPriority());
    }

    /** Asks for a rotation's reissue. Each has an issuer of its own, so only the shared limits apply. */
    private Optional<IssuanceQueue.Permit> reissue(int number) {
        return queue.tryAcquire(new ResourceID("reissue" + number), "issuer" + number, rotationPriority());
    }

    private IssuancePriority rotationPriority() {
        return IssuancePriority.of(
                IssuanceTrigger.Kind.CA_CHANGED.rank(),
                Optional.of(clock.instant().plusSeconds(100)),
                clock.instant());
    }

    private void enterFirst(String name, String issuer) {
        queue.tryAcquire(
                new ResourceID(name),
                issuer,
                IssuancePriority.of(IssuanceTrigger.Kind.FIRST.rank(), Optional.empty(), clock.instant()));
    }

    private IssuanceQueue.Permit permitOf(String name) {
        return queue.tryAcquire(
                        new ResourceID(name), "a", new IssuancePriority(IssuancePriority.Rank.URGENT, clock.instant()))
                .orElseThrow();
    }
}
