package dev.halflife.authority;

import dev.halflife.kube.ReconcileState;
import dev.halflife.kube.RetryState;
import org.jspecify.annotations.Nullable;

/** All that this process remembers of one CARoot. */
final class CARootState extends ReconcileState {
    /** Slows down the passes that get no further. */
    final RetryState unchangedPasses = new RetryState();

    @Nullable
    PhaseProgress progress;

    Unimported unimported = new Unimported();
}
