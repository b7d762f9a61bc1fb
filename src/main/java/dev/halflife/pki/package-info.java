/** Keys, requests, certificates and chains, in memory. No I/O. */
@NullMarked
package dev.halflife.pki;

import org.jspecify.annotations.NullMarked;
