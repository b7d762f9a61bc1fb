package dev.halflife.pki;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Set;
import org.bouncycastle.asn1.ASN1Primitive;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.crypto.params.AsymmetricKeyParameter;
import org.bouncycastle.crypto.params.ECPrivateKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.crypto.params.RSAKeyParameters;
import org.bouncycastle.crypto.params.RSAPrivateCrtKeyParameters;
import org.bouncycastle.crypto.util.PrivateKeyFactory;
import org.bouncycastle.crypto.util.SubjectPublicKeyInfoFactory;
import org.bouncycastle.math.ec.FixedPointCombMultiplier;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;

/** A private key together with its public key. */
public final class Key {
    private static final String PKCS8 = "PRIVATE KEY";
    private static final String PKCS1 = "RSA PRIVATE KEY";
    private static final String SEC1 = "EC PRIVATE KEY";

    private final PrivateKeyInfo secret;
    private final SubjectPublicKeyInfo publicKey;

    /** The provider's own object for a key that it has just generated. Parsing the key again costs as much as signing. */
    private final @Nullable PrivateKey generated;

    private Key(PrivateKeyInfo secret, SubjectPublicKeyInfo publicKey, @Nullable PrivateKey generated) {
        this.generated = generated;
        this.secret = secret;
        this.publicKey = publicKey;
    }

    static Key of(KeyPair pair) {
        return new Key(
                PrivateKeyInfo.getInstance(pair.getPrivate().getEncoded()),
                SubjectPublicKeyInfo.getInstance(pair.getPublic().getEncoded()),
                pair.getPrivate());
    }

    /** Parses the first unencrypted private key in {@code pem}, which may be PKCS#8, PKCS#1 or SEC 1. */
    public static Key parse(String pem) {
        Pem.Block block = Pem.parse(pem).stream()
                .filter(candidate -> Set.of(PKCS8, PKCS1, SEC1).contains(candidate.label()))
                .findFirst()
                .orElseThrow(() -> new PkiException("there is no unencrypted private key in it"));
        byte[] der = block.der();
        try {
            return of(
                    switch (block.label()) {
                        case PKCS1 ->
                            new PrivateKeyInfo(
                                    new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE),
                                    ASN1Primitive.fromByteArray(der));
                        case SEC1 -> {
                            ECPrivateKey key = ECPrivateKey.getInstance(der);
                            yield new PrivateKeyInfo(
                                    new AlgorithmIdentifier(
                                            X9ObjectIdentifiers.id_ecPublicKey, key.getParametersObject()),
                                    key);
                        }
                        default -> PrivateKeyInfo.getInstance(der);
                    });
        } catch (IOException | RuntimeException e) {
            throw new PkiException("the private key is damaged or of an unknown kind");
        }
    }

    static Key of(PrivateKeyInfo secret) throws IOException {
        SubjectPublicKeyInfo publicKey = publicHalf(secret);
        // Throws for an unsupported curve here, instead of when the key is first used.
        PublicKeys.type(publicKey);
        return new Key(secret, publicKey, null);
    }

    /** Derives the public key from the private key. The copy embedded in some encodings might not match. */
    private static SubjectPublicKeyInfo publicHalf(PrivateKeyInfo secret) throws IOException {
        AsymmetricKeyParameter key = PrivateKeyFactory.createKey(secret);
        if (key instanceof ECPrivateKeyParameters ec) {
            var point =
                    new FixedPointCombMultiplier().multiply(ec.getParameters().getG(), ec.getD());
            return new SubjectPublicKeyInfo(secret.getPrivateKeyAlgorithm(), point.getEncoded(false));
        }
        if (key instanceof Ed25519PrivateKeyParameters ed) {
            return SubjectPublicKeyInfoFactory.createSubjectPublicKeyInfo(ed.generatePublicKey());
        }
        if (key instanceof RSAPrivateCrtKeyParameters rsa && consistent(rsa)) {
            return SubjectPublicKeyInfoFactory.createSubjectPublicKeyInfo(
                    new RSAKeyParameters(false, rsa.getModulus(), rsa.getPublicExponent()));
        }
        throw new IOException("not a sound RSA, ECDSA or Ed25519 key");
    }

    private static boolean consistent(RSAPrivateCrtKeyParameters rsa) {
        BigInteger p1 = rsa.getP().subtract(BigInteger.ONE);
        BigInteger q1 = rsa.getQ().subtract(BigInteger.ONE);
        return rsa.getP().multiply(rsa.getQ()).equals(rsa.getModulus())
                && rsa.getExponent().mod(p1).equals(rsa.getDP())
                && rsa.getExponent().mod(q1).equals(rsa.getDQ())
                && inverses(rsa.getDP(), rsa.getPublicExponent(), p1)
                && inverses(rsa.getQInv(), rsa.getQ(), rsa.getP());
    }

    private static boolean inverses(BigInteger a, BigInteger b, BigInteger modulus) {
        return a.multiply(b).mod(modulus).equals(BigInteger.ONE);
    }

    public KeyType type() {
        return PublicKeys.type(publicKey);
    }

    public boolean matches(Cert certificate) {
        return certificate.publicKey().getPublicKeyData().equals(publicKey.getPublicKeyData());
    }

    public String pkcs8() {
        return Pem.encode(PKCS8, Der.of(secret));
    }

    /** Returns PEM in PKCS#1 for RSA and SEC 1 for ECDSA. Ed25519 has only PKCS#8. */
    public String pkcs1OrSec1() {
        byte[] inner = secret.getPrivateKey().getOctets();
        KeyType type = type();
        return switch (type.family()) {
            case RSA -> Pem.encode(PKCS1, inner);
            case ECDSA ->
                Pem.encode(
                        SEC1,
                        Der.of(new ECPrivateKey(
                                type.bits(),
                                ECPrivateKey.getInstance(inner).getKey(),
                                publicKey.getPublicKeyData(),
                                secret.getPrivateKeyAlgorithm().getParameters())));
            case Ed25519 -> pkcs8();
        };
    }

    public PrivateKey toJca() {
        if (generated != null) {
            return generated;
        }
        try {
            return KeyFactory.getInstance(type().jcaName()).generatePrivate(new PKCS8EncodedKeySpec(Der.of(secret)));
        } catch (GeneralSecurityException e) {
            throw new PkiException("this JVM cannot use a " + type() + " key");
        }
    }

    public KeyPair toJcaPair() {
        try {
            return new KeyPair(PublicKeys.toJca(publicKey), toJca());
        } catch (GeneralSecurityException e) {
            throw new PkiException("this JVM cannot use a " + type() + " key");
        }
    }

    /** {@code algorithm} is a JCA signature name. */
    ContentSigner signer(String algorithm) throws OperatorCreationException {
        return new JcaContentSignerBuilder(algorithm).build(toJca());
    }

    SubjectPublicKeyInfo publicKey() {
        return publicKey;
    }

    @Override
    public String toString() {
        return type() + " key";
    }

    /** Returns the SHA-256 of the public key, in hex. */
    public String fingerprint() {
        return Digests.sha256(Der.of(publicKey));
    }

    public PrivateKeyInfo info() {
        return secret;
    }
}
