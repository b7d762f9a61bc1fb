/** Keeps each Certificate's Secret valid: observe, decide, act, report. */
@NullMarked
package dev.halflife.certificate;

import org.jspecify.annotations.NullMarked;
