/**
 * What a user relies on, tested from outside against real servers and the packaged operator.
 *
 * <p>A class is marked {@link dev.halflife.e2e.SharedWorld} or {@link dev.halflife.e2e.OwnWorld}, and its constructor
 * asks for a {@code Tenant}, a {@code Testbed} or an {@code Operator}. The logs, and the last state of each test's
 * objects, are left in {@code target/testbed}.
 */
package dev.halflife.e2e;
