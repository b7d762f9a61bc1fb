package dev.halflife.pki;

import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.spec.ECGenParameterSpec;
import java.util.Set;

public record KeyType(Family family, int bits) {
    public static final KeyType ED25519 = new KeyType(Family.Ed25519, 256);

    public enum Family {
        RSA,
        ECDSA,
        Ed25519
    }

    /** Validates a requested key type. A {@code size} of 0 selects the family's default. */
    public static KeyType of(Family family, int size) {
        return switch (family) {
            case RSA -> {
                if (size != 0 && (size < 2048 || size > 8192)) {
                    throw new PkiException("an RSA key has 2048 to 8192 bits, not " + size);
                }
                yield new KeyType(family, size == 0 ? 2048 : size);
            }
            case ECDSA -> {
                if (!Set.of(0, 256, 384, 521).contains(size)) {
                    throw new PkiException("an ECDSA key has 256, 384 or 521 bits, not " + size);
                }
                yield new KeyType(family, size == 0 ? 256 : size);
            }
            case Ed25519 -> ED25519;
        };
    }

    public Key generate() {
        try {
            // The Corretto provider would round the size up to a multiple of 128 bits.
            KeyPairGenerator generator = family == Family.RSA && bits % 128 != 0
                    ? KeyPairGenerator.getInstance(jcaName(), "SunRsaSign")
                    : KeyPairGenerator.getInstance(jcaName());
            if (family == Family.RSA) {
                generator.initialize(bits);
            } else if (family == Family.ECDSA) {
                generator.initialize(new ECGenParameterSpec("secp" + bits + "r1"));
            }
            return Key.of(generator.generateKeyPair());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JVM cannot make " + this + " keys", e);
        }
    }

    String jcaName() {
        return family == Family.ECDSA ? "EC" : family.name();
    }

    /** Returns the JCA name of the signature algorithm that matches the key's strength. */
    public String defaultSignatureAlgorithm() {
        return switch (family) {
            case RSA -> "SHA256withRSA";
            case ECDSA -> "SHA" + (bits == 521 ? 512 : bits) + "withECDSA";
            case Ed25519 -> "Ed25519";
        };
    }

    /** Returns {@code RSA-2048}, {@code ECDSA-256} or the like. Secrets store this text, so it must not change. */
    @Override
    public String toString() {
        return family == Family.Ed25519 ? family.name() : family + "-" + bits;
    }
}
