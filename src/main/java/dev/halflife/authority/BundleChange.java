package dev.halflife.authority;

import dev.halflife.api.CARootStatus;
import dev.halflife.kube.PublishedCa;
import dev.halflife.pki.Cert;
import dev.halflife.pod.RefreshOrder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The bundle to publish, and whether pods can wait for it.
 *
 * @param predecessor the last bundle as PEM, unless one of its roots has been distrusted since
 */
record BundleChange(List<Cert> bundle, String pem, Optional<String> predecessor, Instant now) {
    static BundleChange of(List<Cert> bundle, Optional<CARootStatus> last, Set<String> distrusted, Instant now) {
        Optional<String> predecessor = last.flatMap(PublishedCa::of)
                .map(PublishedCa::bundle)
                .filter(roots -> roots.stream().map(Cert::fingerprint).noneMatch(distrusted::contains))
                .map(Cert::pem);
        return new BundleChange(bundle, Cert.pem(bundle), predecessor, now);
    }

    /** An ordinary step from the last bundle is left to a rotation's gates. Repairing damage or distrust cannot wait. */
    void orderRefreshIfUrgent(String held, HasMetadata rewritten) {
        if (!held.equals(pem) && !predecessor.equals(Optional.of(held))) {
            RefreshOrder.place(rewritten, now);
        }
    }
}
