package dev.halflife.cli;

import java.net.InetSocketAddress;

/** The flags of {@code halflife run}. */
record Settings(InetSocketAddress listen, String systemNamespace) {}
