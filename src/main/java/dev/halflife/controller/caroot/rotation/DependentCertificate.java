package dev.halflife.controller.caroot.rotation;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.RestartTarget;
import dev.halflife.kube.injection.InjectionSource;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A Certificate that a rotation may have to wait for.
 *
 * @param issuer the Certificate's issuer, present only if that issuer depends on the CARoot
 * @param bundleFiles the Secret's keys, other than ca.crt, that contain the bundle of the CARoot or a descendant
 * @param restartedFor the time of the last Secret change for which every restart target was restarted
 * @param keystoresOutdated whether the keystores cannot be updated because their password is unavailable
 * @param problemSuffix the reason for the Certificate's failure, if any, to append to a blocker message
 */
record DependentCertificate(
        String description,
        String namespace,
        String name,
        String secretName,
        Optional<AnyIssuer> issuer,
        List<String> bundleFiles,
        List<RestartTarget> restartTargets,
        Optional<Instant> restartedFor,
        Optional<TenantSchedule> schedule,
        boolean keystoresOutdated,
        String problemSuffix) {

    /** Placeholder Secret name for a Certificate whose spec cannot be read. Matches any Secret that it owns. */
    static final String ANY_SECRET = "*";

    boolean isDependent() {
        return issuer.isPresent() || !bundleFiles.isEmpty();
    }

    List<InjectionSource> injectionSources() {
        return List.of(
                new InjectionSource(InjectionSource.Kind.Certificate, namespace, name),
                new InjectionSource(InjectionSource.Kind.Secret, namespace, secretName));
    }
}
