package dev.halflife.controller.caroot.rotation;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.halflife.api.CARoot;
import dev.halflife.api.CARootSpec;
import dev.halflife.api.CARootStatus;
import dev.halflife.api.CaIssuer;
import dev.halflife.api.Durations;
import dev.halflife.api.RotationSpec;
import dev.halflife.trust.CaVersion;
import dev.halflife.trust.PublishedCa;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The effective rotation settings of a CARoot, from its own spec and its ancestors' specs.
 *
 * @param parent the published state of the CARoot that signs this CARoot
 * @param parentDelay the {@code trustDelay} of a rotation that the parent starts
 * @param backdating the most that a role of the mount is known to backdate a certificate
 */
public record RotationSettings(
        int revision,
        boolean automatic,
        boolean hold,
        Duration trustDelay,
        Set<String> distrusted,
        Set<String> ignoredNamespaces,
        Optional<PublishedCa> parent,
        Duration parentDelay,
        Duration backdating) {

    private static final Duration DEFAULT_DELAY = Duration.ofHours(24);

    /**
     * The default {@code trustDelay} on a mount that halflife only observes. It is short because the new CA is already
     * signing, so reissues wait only for programs to load the bundle.
     */
    private static final Duration DEFAULT_DELAY_WHEN_OBSERVING = Duration.ofMinutes(1);

    /**
     * The time that the reissue window allows for each certificate. It is generous, and sets no pace: an observed
     * mount's lost CA stays trusted until after the window's end.
     */
    private static final Duration PER_CERTIFICATE = Duration.ofMillis(50);

    private static final Duration MIN_WINDOW = Duration.ofSeconds(10);

    static RotationSettings ofCaIssuer(CaIssuer spec) {
        Duration delay = spec.parsedTrustDelay();
        return new RotationSettings(0, false, false, delay, Set.of(), Set.of(), Optional.empty(), delay, Duration.ZERO);
    }

    /** {@code ancestors} must be ordered nearest first. */
    public static RotationSettings of(CARoot root, List<CARoot> ancestors, Optional<PublishedCa> parent) {
        CARootSpec spec = root.spec();
        RotationSpec rotation = spec.rotationOrDefault();
        List<CARootSpec> line = Stream.concat(Stream.of(root), ancestors.stream())
                .flatMap(member -> member.readableSpec().stream())
                .toList();
        Stream<String> own = line.stream()
                .flatMap(member -> member.trustOrNone().distrust().stream())
                .map(text -> text.replace(":", "").toLowerCase(Locale.ROOT));
        return new RotationSettings(
                rotation.revision(),
                requireNonNullElse(rotation.automatic(), spec.parentName().isPresent()),
                rotation.hold(),
                delayOf(spec),
                Stream.concat(own, parent.stream().flatMap(published -> published.distrusted().stream()))
                        .collect(toSet()),
                line.stream()
                        .flatMap(member -> member.rotationOrDefault().ignoreNamespaces().stream())
                        .collect(toSet()),
                parent,
                delayOf(initiator(root, ancestors)),
                RoleBackdating.longestOf(spec.roles()));
    }

    /**
     * Returns the spec whose {@code trustDelay} applies to a rotation that an ancestor starts: that of the highest
     * ancestor that is rotating, or else that of the top CARoot.
     */
    private static CARootSpec initiator(CARoot root, List<CARoot> ancestors) {
        List<CARoot> rotating = ancestors.stream()
                .filter(above -> above.status()
                        .map(CARootStatus::phase)
                        .filter(phase -> phase != CARootStatus.Phase.Stable)
                        .isPresent())
                .toList();
        List<CARoot> candidates = rotating.isEmpty() ? ancestors : rotating;
        return candidates.stream()
                .flatMap(above -> above.readableSpec().stream())
                .reduce((lower, higher) -> higher)
                .orElse(root.spec());
    }

    private static Duration delayOf(CARootSpec spec) {
        String delay = spec.rotationOrDefault().trustDelay();
        if (delay != null) {
            return Durations.parse("spec.rotation.trustDelay", delay);
        }
        return spec.managed().isPresent() ? DEFAULT_DELAY : DEFAULT_DELAY_WHEN_OBSERVING;
    }

    /** Returns the period, from {@code start} on, in which that many Certificates should have been reissued. */
    public CARootStatus.Window reissueWindow(Instant start, int certificates) {
        Instant from = start.truncatedTo(ChronoUnit.SECONDS);
        Duration shortest =
                Durations.min(MIN_WINDOW, Durations.max(Duration.ofSeconds(2), Durations.min(trustDelay, parentDelay)));
        return new CARootStatus.Window(
                from, from.plus(Durations.max(shortest, PER_CERTIFICATE.multipliedBy(certificates))));
    }

    public boolean distrusts(CaVersion version) {
        return distrusted.contains(version.root().fingerprint());
    }

    /** Returns whether the parent has replaced the CA that signed {@code version}. */
    boolean parentRotatedAwayFrom(CaVersion version) {
        return parent.filter(published -> published.hasRotatedAwayFrom(List.of(version.certificate())))
                .isPresent();
    }
}
