package dev.halflife.authority;

import dev.halflife.kube.ReconcileState;
import org.jspecify.annotations.Nullable;

/** All that this process remembers of one CARoot. */
final class CARootState extends ReconcileState {
    /** How many passes in a row have got no further. */
    int unchangedPasses;

    @Nullable
    PhaseProgress progress;

    Unimported unimported = new Unimported();
}
