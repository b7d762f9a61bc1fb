/** What {@code hack/demo} runs: the manifests in {@code examples/} on a testbed, told as a series of scenes. */
package dev.halflife.demo;
