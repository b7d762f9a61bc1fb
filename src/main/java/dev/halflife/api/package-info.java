/** The resources of {@code halflife.dev/v1}. The CRDs are generated from these types. No I/O. */
@NullMarked
package dev.halflife.api;

import org.jspecify.annotations.NullMarked;
