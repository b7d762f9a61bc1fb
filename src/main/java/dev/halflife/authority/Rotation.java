package dev.halflife.authority;

import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.Phase;
import dev.halflife.api.CARootStatus.State;
import dev.halflife.api.Durations;
import dev.halflife.authority.Lineage.Member;
import dev.halflife.kube.Authority;
import dev.halflife.kube.PublishedCa;
import dev.halflife.pki.Cert;
import dev.halflife.vault.MountState;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * Decides the next step for a managed CA: publish trust, then reissue, then retire. It is a pure function of what is
 * in Vault, what the cluster shows and the time. Of its progress, the last status adds only when a wait began, so
 * losing it restarts a wait and can never skip one.
 */
record Rotation(Lineage lineage, Terms terms, Optional<CARootStatus> last, Evidence evidence, Instant now) {
    /** A leaf that the old CA signed just before the switch may reach its Secret after the gate was checked. */
    private static final Duration STRAGGLERS = Duration.ofMinutes(1);

    Step next() {
        Optional<Step> repair = repair();
        if (repair.isPresent()) {
            return repair.get();
        }
        if (lineage.pendingKey().isPresent()) {
            return new Step.Certify(lineage.pendingKey().get());
        }
        if (lineage.current().isEmpty()) {
            // A new intermediate needs no new trust. A root that was revoked is replaced only when a person asks for
            // that.
            return lineage.members().isEmpty()
                            || terms.revision() > satisfiedRevision()
                            || terms.parent().isPresent()
                    ? makeKey()
                    : Step.Rest.in(Phase.Stable, "");
        }
        Member current = lineage.current().get();
        if (!lineage.in(State.Next).isEmpty()) {
            return publish(current, lineage.in(State.Next).get(0));
        }
        if (!terms.hold() && isDue(current)) {
            return makeKey();
        }
        return lineage.in(State.Previous).isEmpty() ? settle(current) : reissue(current, lineage.in(State.Previous));
    }

    /** A CA that was there before halflife has no revision in its name, and satisfies the one it was first seen with. */
    int satisfiedRevision() {
        Optional<Generation> generation = lineage.current()
                .or(() -> lineage.members().stream().reduce((older, newer) -> newer))
                .flatMap(Member::generation);
        return generation
                .map(Generation::revision)
                .or(() -> last.map(CARootStatus::revision))
                .orElse(terms.revision());
    }

    /** Finishes what a crash cut short, and undoes what somebody did by hand. */
    private Optional<Step> repair() {
        for (Member member : lineage.members()) {
            if (member.inVault().isEmpty()) {
                continue;
            }
            MountState.Entry inVault = member.inVault().get();
            State state = member.authority().state();
            if (state == State.Retired ? inVault.issuing() : !inVault.issuing()) {
                return Optional.of(new Step.SetIssuing(member.id(), state != State.Retired));
            }
            if (state == State.Current && !inVault.isDefault()) {
                return Optional.of(new Step.MakeDefault(member.id()));
            }
            if (state == State.Next && needsAStandIn()) {
                return Optional.of(new Step.StandIn(member.id()));
            }
            Optional<String> name = member.generation()
                    .map(Generation::name)
                    .filter(wanted -> lineage.members().stream()
                            .noneMatch(other -> other.authority().name().equals(wanted)));
            if (inVault.name().isEmpty() && name.isPresent()) {
                return Optional.of(new Step.Name(member.id(), name.get()));
            }
        }
        return Optional.empty();
    }

    /** Without one, nothing could be signed until the next root is trusted, and short certificates would lapse. */
    private boolean needsAStandIn() {
        return lineage.current().filter(current -> current.authority().lost()).isPresent()
                && lineage.in(State.Next).stream()
                        .flatMap(next -> next.inVault().stream())
                        .noneMatch(MountState.Entry::isDefault);
    }

    private Step makeKey() {
        return new Step.MakeKey(new Generation(lineage.lastGeneration() + 1, terms.revision()));
    }

    /** One rotation ends before the next starts, unless the parent or an emergency cannot wait. */
    private boolean isDue(Member current) {
        return current.authority().lost()
                || (terms.revision() > satisfiedRevision() && (isCalm() || terms.distrusts(current.authority())))
                || dueTime(current).filter(time -> !now.isBefore(time)).isPresent();
    }

    /** A CA that Vault has lost holds up no rotation. */
    private boolean isCalm() {
        return lineage.in(State.Previous).stream()
                .allMatch(previous -> previous.authority().lost());
    }

    private Optional<Instant> dueTime(Member current) {
        if (terms.parentMovedOnFrom(current.authority())) {
            return terms.parent().flatMap(PublishedCa::reissue).map(CARootStatus.Window::from);
        }
        Cert certificate = current.certificate();
        // A CA that ends with its parent would only be replaced by shorter and shorter ones.
        boolean couldLastLonger = terms.parent()
                .flatMap(PublishedCa::current)
                .map(parent -> parent.end().isAfter(certificate.notAfter()))
                .orElse(true);
        if (!terms.automatic() || !couldLastLonger || !isCalm()) {
            return Optional.empty();
        }
        Instant made = certificate.notBefore().plus(Backdating.USUAL);
        return Optional.of(
                made.plus(Duration.between(made, certificate.notAfter()).dividedBy(2)));
    }

    private Step publish(Member current, Member next) {
        if (isDead(next)) {
            return retire(next);
        }
        boolean trustedAlready =
                next.authority().root().equals(current.authority().root())
                        || terms.parentMovedOnFrom(current.authority());
        if (!terms.hold() && (trustedAlready || isDead(current))) {
            return switchOver(current, next, Optional.empty());
        }
        if (terms.parent().flatMap(PublishedCa::standIn).isPresent()) {
            return Step.Rest.in(Phase.Publishing, "waiting for the parent to publish its new root");
        }
        Optional<Instant> since = waitingSince(Phase.Publishing, State.Next, next);
        if (since.isEmpty() || !now.isBefore(since.get().plus(terms.trustDelay()))) {
            Gate gate = thenRolled(evidence.trusts(next.authority().root()));
            if (!gate.isOpen()) {
                // Whatever is made later starts with the new bundle. One that turns up with the old needs the whole
                // wait.
                return blocked(Phase.Publishing, gate, "trust the new root", since.filter(start -> !gate.inUse()));
            }
        }
        Optional<PodWait> pods = since.isEmpty() ? evidence.podsWithoutBundle() : Optional.empty();
        if (pods.isPresent()) {
            return pods.get().in(Phase.Publishing, "the new root", Optional.empty());
        }
        Instant start = since.orElse(now);
        return afterWait(Phase.Publishing, start, terms.trustDelay(), switchOver(current, next, Optional.of(start)));
    }

    /**
     * HashiCorp Vault refuses a leaf that its role would backdate to before the CA's start. OpenBao does not, so a
     * backdating that is out of all proportion must not use up the life of either CA.
     */
    private Step switchOver(Member current, Member next, Optional<Instant> since) {
        Instant start = next.certificate().notBefore();
        Instant end = Collections.min(
                List.of(current.authority().end(), next.authority().end()));
        Instant oldEnough = start.plus(
                Durations.min(terms.backdating(), Duration.between(start, end).dividedBy(2)));
        return now.isBefore(oldEnough) && !isDead(current)
                ? waitingUntil(Phase.Publishing, since, oldEnough)
                : new Step.MakeDefault(next.id());
    }

    private Step reissue(Member current, List<Member> previous) {
        Optional<Member> expired = previous.stream()
                .filter(member -> !now.isBefore(member.authority().end()))
                .findFirst();
        if (expired.isPresent() && !terms.hold()) {
            return retire(expired.get());
        }
        List<Authority> old = previous.stream().map(Member::authority).toList();
        boolean followsParent = old.stream().anyMatch(terms::parentMovedOnFrom);
        Duration delay = followsParent ? terms.parentDelay() : terms.trustDelay();
        Optional<Instant> since = waitingSince(Phase.Retiring, State.Current, current);
        if (since.filter(start -> now.isAfter(start.plus(STRAGGLERS)) && now.isBefore(start.plus(delay)))
                .isEmpty()) {
            Gate gate = evidence.hasLeft(
                    old,
                    old.stream()
                            .anyMatch(authority ->
                                    !authority.root().equals(current.authority().root())));
            if (!gate.isOpen() || (terms.hold() && since.isEmpty())) {
                return blocked(Phase.Reissuing, gate, "reissued", Optional.empty());
            }
        }
        // The parent's gate covers the same pods.
        Optional<PodWait> pods =
                since.isEmpty() && !followsParent ? evidence.podsWithoutCertificates() : Optional.empty();
        if (pods.isPresent()) {
            return pods.get().in(Phase.Reissuing, "their new certificates", Optional.empty());
        }
        Step step = afterWait(Phase.Retiring, since.orElse(now), delay, retire(previous.get(0)));
        Gate rolled = step instanceof Step.Rest ? Gate.OPEN : evidence.hasRolled();
        return rolled.isOpen() ? step : blocked(Phase.Retiring, rolled, "have rolled", Optional.of(since.orElse(now)));
    }

    private static Step retire(Member member) {
        return member.authority().lost() ? new Step.RetireLost(member.id()) : new Step.SetIssuing(member.id(), false);
    }

    private Step settle(Member current) {
        if (last.map(CARootStatus::phase).equals(Optional.of(Phase.Retiring))) {
            List<Cert> roots = lineage.in(State.Retired).stream()
                    .map(member -> member.authority().root())
                    .filter(root -> !root.equals(current.authority().root()))
                    .toList();
            Gate gate = roots.isEmpty() ? Gate.OPEN : thenRolled(evidence.hasDropped(roots));
            if (!gate.isOpen() || terms.hold()) {
                return blocked(Phase.Retiring, gate, "have dropped the old root", Optional.empty());
            }
            Optional<PodWait> pods =
                    roots.isEmpty() || terms.parent().isPresent() ? Optional.empty() : evidence.podsWithoutBundle();
            if (pods.isPresent()) {
                return pods.get().in(Phase.Retiring, "the bundle without the old root", Optional.empty());
            }
        }
        return new Step.Rest(
                Phase.Stable,
                terms.hold() && isDue(current) ? "a rotation is on hold" : "",
                List.of(),
                Optional.empty(),
                dueTime(current).filter(now::isBefore));
    }

    /** A rollout counts only once the Secrets hold what it is meant to load. */
    private Gate thenRolled(Gate secrets) {
        return secrets.isOpen() ? secrets.and(evidence.hasRolled()) : secrets;
    }

    /** Nothing verifies under it, so there is no handshake to protect by waiting. */
    private boolean isDead(Member member) {
        return terms.distrusts(member.authority())
                || !now.isBefore(member.authority().end());
    }

    private Optional<Instant> waitingSince(Phase phase, State state, Member about) {
        return last.filter(status -> status.phase() == phase)
                .filter(status -> status.authorities().stream()
                        .anyMatch(entry -> entry.state() == state && entry.id().equals(about.id())))
                .map(CARootStatus::waitingSince);
    }

    private Step afterWait(Phase phase, Instant since, Duration delay, Step then) {
        Instant end = since.plus(delay);
        if (now.isBefore(end)) {
            return waitingUntil(phase, Optional.of(since), end);
        }
        return terms.hold() ? new Step.Rest(phase, "on hold", List.of(), Optional.of(since), Optional.empty()) : then;
    }

    private Step waitingUntil(Phase phase, Optional<Instant> since, Instant end) {
        return new Step.Rest(
                phase,
                "waiting until " + end.truncatedTo(ChronoUnit.SECONDS) + held(),
                List.of(),
                since,
                Optional.of(end));
    }

    private Step blocked(Phase phase, Gate gate, String what, Optional<Instant> since) {
        return Step.Rest.at(phase, gate, what + held(), since);
    }

    private String held() {
        return terms.hold() ? ", on hold" : "";
    }
}
