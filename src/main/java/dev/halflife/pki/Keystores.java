package dev.halflife.pki;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;

/** Java's keystore formats. They are salted or dated, so equal input does not give equal bytes. */
public final class Keystores {
    public enum Format {
        PKCS12,
        JKS
    }

    private Keystores() {}

    public static byte[] trustStore(Format format, List<Cert> roots, String password) {
        try {
            KeyStore store = KeyStore.getInstance(format.name());
            store.load(null, null);
            for (int i = 0; i < roots.size(); i++) {
                store.setCertificateEntry(
                        i == 0 ? "ca" : "ca-" + i, roots.get(i).toJca());
            }
            var bytes = new ByteArrayOutputStream();
            store.store(bytes, password.toCharArray());
            return bytes.toByteArray();
        } catch (GeneralSecurityException | IOException e) {
            throw new PkiException("a " + format + " store cannot be made with that password; use only ASCII in it");
        }
    }
}
