/** Makes Certificates for annotated Ingresses, Gateways and Services. */
@NullMarked
package dev.halflife.route;

import org.jspecify.annotations.NullMarked;
