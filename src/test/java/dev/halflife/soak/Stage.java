package dev.halflife.soak;

import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;

/** All that a fault can break. */
record Stage(Testbed testbed, Replicas replicas, Tenant tenant) {}
