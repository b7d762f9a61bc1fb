/** The port through which a request gets signed, whoever signs it. */
@NullMarked
package dev.halflife.signer;

import org.jspecify.annotations.NullMarked;
