package dev.halflife.authority;

import dev.halflife.kube.Authority;
import dev.halflife.pki.Cert;
import java.util.List;

/** What a rotation asks of the cluster before it takes a step that cannot be undone. Each answer is gathered afresh. */
interface Evidence {
    /** Every target trusts this root. */
    Gate trusts(Cert root);

    /** Nothing that depends on the CARoot signs under these CAs or holds a valid leaf from them. */
    Gate hasLeft(List<Authority> previous, boolean rootChanges);

    /** Every restart that a dependent Secret has ordered is complete. */
    Gate hasRolled();

    /** No target trusts these roots any more. */
    Gate hasDropped(List<Cert> roots);
}
