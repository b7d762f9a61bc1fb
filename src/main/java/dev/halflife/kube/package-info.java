/** What every reconciler needs from Kubernetes: caches, wake-ups, status, Events and retry pacing. */
@NullMarked
package dev.halflife.kube;

import org.jspecify.annotations.NullMarked;
