/** Finds the pods that use a Secret or a trust bundle, and has the kubelet refresh their files ahead of its schedule. */
@NullMarked
package dev.halflife.pod;

import org.jspecify.annotations.NullMarked;
