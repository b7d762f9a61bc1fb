/** Parses arguments, and wires the operator together through constructors. */
@NullMarked
package dev.halflife.cli;

import org.jspecify.annotations.NullMarked;
