package dev.halflife.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.halflife.api.Reason;
import dev.halflife.pki.AltName;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Key;
import dev.halflife.pki.PkiException;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/**
 * The TLS settings for a server: how to verify it, and which client certificate to present.
 * Verification cannot be turned off.
 *
 * @param trusted the CAs to trust; if empty, the JVM's trust store is used
 */
public record TlsConfig(List<Cert> trusted, Optional<AltName> serverName, Optional<Identity> identity) {

    private static final char[] IN_MEMORY = new char[0];

    public record Identity(List<Cert> chain, SensitiveString key) {}

    /**
     * Returns the total PEM length of the trusted CAs and the client chain, from which callers estimate the
     * heap that these settings take.
     */
    public int pemLength() {
        return Cert.pem(trusted).length()
                + identity.map(own -> Cert.pem(own.chain()).length()).orElse(0);
    }

    /** Returns a new client with these settings, which uses the proxy that the environment names. */
    public BlockingHttpClient newClient(Duration connectTimeout) {
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keyManagers(), new TrustManager[] {trustManager()}, null);
            Optional<SNIHostName> sni = serverName
                    .filter(name -> name.type() == AltName.Type.DNS)
                    .map(name -> new SNIHostName(name.value().getBytes(US_ASCII)));
            return new BlockingHttpClient(context, sni, ProxyEnvironment.SYSTEM::proxyFor, connectTimeout);
        } catch (GeneralSecurityException | IOException | PkiException | IllegalArgumentException e) {
            throw Reason.CREDENTIAL_UNUSABLE.exception(
                    "The CA bundle, serverName or client certificate cannot be used for TLS.");
        }
    }

    /** Never returns null: the default key managers could present the operator's own keystore to a tenant's server. */
    public KeyManager[] keyManagers() throws GeneralSecurityException, IOException {
        if (identity.isEmpty()) {
            return new KeyManager[0];
        }
        KeyStore store = emptyStore();
        store.setKeyEntry(
                "client",
                Key.parse(identity.get().key().value()).toJca(),
                IN_MEMORY,
                identity.get().chain().stream().map(Cert::toJca).toArray(X509Certificate[]::new));
        KeyManagerFactory factory = KeyManagerFactory.getInstance("SunX509");
        factory.init(store, IN_MEMORY);
        return factory.getKeyManagers();
    }

    public TrustManager trustManager() throws GeneralSecurityException, IOException {
        KeyStore anchors = emptyStore();
        for (Cert ca : trusted) {
            anchors.setCertificateEntry(ca.fingerprint(), ca.toJca());
        }
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(trusted.isEmpty() ? null : anchors);
        var standard = (X509TrustManager) factory.getTrustManagers()[0];
        return serverName.isPresent() ? new ServerNameTrustManager(standard, serverName.get()) : standard;
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        return store;
    }

    /** Parses a {@code caBundle}, which is base64-encoded PEM. Returns an empty list for a blank value. */
    public static List<Cert> bundle(String field, String base64) {
        if (base64.isBlank()) {
            return List.of();
        }
        try {
            return certificates(new String(Base64.getMimeDecoder().decode(base64), UTF_8), Reason.INVALID_SPEC, field);
        } catch (IllegalArgumentException e) {
            throw Reason.INVALID_SPEC.exception(field + " is not base64.");
        }
    }

    public static List<Cert> certificates(String pem, Reason reason, String source) {
        try {
            List<Cert> certificates = Cert.parseAll(pem);
            if (certificates.isEmpty()) {
                throw reason.exception(source + " holds no PEM certificate.");
            }
            return certificates;
        } catch (PkiException e) {
            throw reason.exception(source + " cannot be read: " + e.getMessage() + ".");
        }
    }
}
