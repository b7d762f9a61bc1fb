package dev.halflife.pki;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.spec.X509EncodedKeySpec;
import java.util.Map;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.RSAPublicKey;
import org.bouncycastle.asn1.sec.SECObjectIdentifiers;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.operator.ContentVerifierProvider;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentVerifierProviderBuilder;

final class PublicKeys {
    private static final ASN1ObjectIdentifier ED25519 = new ASN1ObjectIdentifier("1.3.101.112");
    private static final Map<ASN1ObjectIdentifier, Integer> CURVES = Map.of(
            SECObjectIdentifiers.secp256r1,
            256,
            SECObjectIdentifiers.secp384r1,
            384,
            SECObjectIdentifiers.secp521r1,
            521);

    private PublicKeys() {}

    static KeyType type(SubjectPublicKeyInfo key) {
        ASN1ObjectIdentifier algorithm = key.getAlgorithm().getAlgorithm();
        if (algorithm.equals(PKCSObjectIdentifiers.rsaEncryption)) {
            int bits = RSAPublicKey.getInstance(key.getPublicKeyData().getBytes())
                    .getModulus()
                    .bitLength();
            return new KeyType(KeyType.Family.RSA, bits);
        }
        if (algorithm.equals(ED25519)) {
            return KeyType.ED25519;
        }
        Integer bits =
                key.getAlgorithm().getParameters() instanceof ASN1ObjectIdentifier curve ? CURVES.get(curve) : null;
        if (bits == null) {
            throw new PkiException("the key is not RSA, Ed25519, or ECDSA on a NIST curve");
        }
        return new KeyType(KeyType.Family.ECDSA, bits);
    }

    static ContentVerifierProvider verifier(SubjectPublicKeyInfo key)
            throws GeneralSecurityException, OperatorCreationException {
        return new JcaContentVerifierProviderBuilder().build(toJca(key));
    }

    static PublicKey toJca(SubjectPublicKeyInfo key) throws GeneralSecurityException {
        return KeyFactory.getInstance(type(key).jcaName()).generatePublic(new X509EncodedKeySpec(Der.of(key)));
    }
}
