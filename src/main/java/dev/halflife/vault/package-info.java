/** Talks to Vault or OpenBao, and translates its replies and errors into our types. */
@NullMarked
package dev.halflife.vault;

import org.jspecify.annotations.NullMarked;
