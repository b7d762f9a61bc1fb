package dev.halflife.controller.caroot.rotation;

import dev.halflife.api.Certificate;
import io.fabric8.kubernetes.api.model.Secret;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** This process's cached Certificates and Secrets. They may lag, may be stubs, and lack those of other shards. */
public record CertificateCaches(Supplier<Stream<Certificate>> certificates, Supplier<Stream<Secret>> secrets) {}
