package dev.halflife.operator;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts the Amazon Corretto Crypto Provider before the JDK's providers. The operator runs without the optimising JIT
 * compiler, where the JDK's own code is many times slower at keys, signatures and TLS records.
 */
final class CryptoProvider {
    private static final Logger log = LoggerFactory.getLogger(CryptoProvider.class);

    private CryptoProvider() {}

    /** Leaves the JDK's providers as they are if the native library does not load. */
    static void install() {
        Throwable failure = AmazonCorrettoCryptoProvider.INSTANCE.getLoadingError();
        if (failure == null) {
            AmazonCorrettoCryptoProvider.install();
            log.info("Cryptography: {}", AmazonCorrettoCryptoProvider.PROVIDER_NAME);
        } else {
            log.info(
                    "Cryptography: the JDK's providers. RSA keys will be slow, because the Corretto provider's library does not load: {}",
                    failure.toString());
        }
    }
}
