/**
 * Real servers on loopback for the tests, the demo and the benchmark. Start at {@link dev.halflife.testbed.Testbed}.
 *
 * <p>Nothing here knows the operator's classes or JUnit: it sees what a user would see.
 */
package dev.halflife.testbed;
