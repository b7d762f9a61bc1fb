package dev.halflife.certificate;

import dev.halflife.pki.Cert;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * What a Certificate depends on beyond its Secret and its issuer.
 *
 * @param onCrl whether a certificate has been revoked
 * @param namespaceLabels empty if the operator cannot see the namespace
 */
record Surroundings(Predicate<Cert> onCrl, Optional<Map<String, String>> namespaceLabels, Outputs outputs) {}
