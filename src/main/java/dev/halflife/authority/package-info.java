/** Makes or observes the CA of each CARoot, publishes its roots, and rotates it. */
@NullMarked
package dev.halflife.authority;

import org.jspecify.annotations.NullMarked;
