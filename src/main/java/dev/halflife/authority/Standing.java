package dev.halflife.authority;

import static java.util.Objects.requireNonNullElse;

import dev.halflife.api.CARootStatus;
import dev.halflife.api.CARootStatus.Phase;
import dev.halflife.api.Problem;
import dev.halflife.api.Warning;
import dev.halflife.kube.Authority;
import dev.halflife.kube.PublishedCa;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where a CARoot stands after its dealings with Vault.
 *
 * @param problem what stopped them short, if anything
 * @param warnings those about its settings and its login
 */
record Standing(
        List<Authority> authorities,
        Step.Rest rest,
        Optional<Integer> revision,
        Optional<CaMaker.Pending> pending,
        Map<String, String> applied,
        List<Warning> warnings,
        Optional<Problem> problem) {

    /** What the last status said. It stands in while Vault cannot be asked, so that an outage changes no bundle. */
    static Standing remembered(Optional<CARootStatus> last) {
        if (last.isEmpty()) {
            return of(List.of(), Step.Rest.in(Phase.Stable, ""));
        }
        CARootStatus status = last.get();
        return new Standing(
                PublishedCa.authoritiesOf(status),
                new Step.Rest(
                        requireNonNullElse(status.phase(), Phase.Stable),
                        requireNonNullElse(status.progress(), ""),
                        Optional.ofNullable(status.progressCount()),
                        status.blockers(),
                        Optional.ofNullable(status.waitingSince()),
                        Optional.empty()),
                Optional.ofNullable(status.revision()),
                Optional.ofNullable(status.pendingKey())
                        .flatMap(key -> Optional.ofNullable(status.pendingRequest())
                                .map(request -> new CaMaker.Pending(key, request))),
                status.applied(),
                status.warningsOf(Warning.Type.UnknownParameter),
                Optional.empty());
    }

    static Standing of(List<Authority> authorities, Step.Rest rest) {
        return new Standing(
                authorities, rest, Optional.empty(), Optional.empty(), Map.of(), List.of(), Optional.empty());
    }

    /** With what is to be said of the login: a warning, and when the token needs the next pass. */
    Standing withToken(Optional<String> warning, Optional<Instant> due) {
        Optional<Instant> until =
                Stream.concat(rest.until().stream(), due.stream()).min(Comparator.naturalOrder());
        return new Standing(
                authorities,
                new Step.Rest(rest.phase(), rest.progress(), rest.count(), rest.blockers(), rest.waitingSince(), until),
                revision,
                pending,
                applied,
                Stream.concat(warnings.stream(), warning.map(Warning::other).stream())
                        .toList(),
                problem);
    }

    Standing failed(Problem why) {
        return new Standing(authorities, rest, revision, pending, applied, warnings, Optional.of(why));
    }

    Optional<Authority> current() {
        return authorities.stream()
                .filter(authority -> authority.state() == CARootStatus.State.Current)
                .findFirst();
    }
}
