/** The entry point. The Java classes of halflife are not offered as a library. */
@NullMarked
package dev.halflife;

import org.jspecify.annotations.NullMarked;
