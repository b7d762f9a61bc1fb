package dev.halflife.vault;

import dev.halflife.api.Reason;
import dev.halflife.pki.Cert;
import dev.halflife.pki.PkiException;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;

/**
 * How to verify a server. There is no way to turn that off.
 *
 * @param trusted the CAs to trust; none means the JVM's
 */
record Tls(List<Cert> trusted) {

    SSLContext context() {
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            // No key managers: the default ones could offer the operator's own keystore to a tenant's server.
            context.init(new KeyManager[0], trustManagers(), null);
            return context;
        } catch (GeneralSecurityException | IOException | PkiException e) {
            throw Reason.CREDENTIAL_UNUSABLE.exception("The CA bundle cannot be used for TLS.");
        }
    }

    private TrustManager[] trustManagers() throws GeneralSecurityException, IOException {
        KeyStore anchors = KeyStore.getInstance("JKS");
        anchors.load(null, null);
        for (Cert ca : trusted) {
            anchors.setCertificateEntry(ca.fingerprint(), ca.toJca());
        }
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(trusted.isEmpty() ? null : anchors);
        return factory.getTrustManagers();
    }
}
