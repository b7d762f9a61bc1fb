package dev.halflife.net;

import dev.halflife.api.Problem;
import dev.halflife.api.ProblemException;
import java.net.ConnectException;
import java.net.http.HttpTimeoutException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateException;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/** Reads why an HTTP call got no answer. */
public final class ConnectionErrors {
    private ConnectionErrors() {}

    /** One of our own guards has ended it. */
    public static Optional<ProblemException> known(Throwable failure) {
        return causes(failure, ProblemException.class).findFirst();
    }

    /** What is wrong with the server's certificate, if that is the cause. */
    public static Optional<String> distrust(Throwable failure) {
        return causes(failure, CertificateException.class)
                .findFirst()
                .map(cause -> has(failure, CertPathBuilderException.class)
                        ? "its CA is unknown. Put that CA into caBundle."
                        : Problem.printable(String.valueOf(cause.getMessage()), 200));
    }

    public static String describe(Throwable failure) {
        if (has(failure, SSLException.class)) {
            return "the TLS handshake failed; it may demand a client certificate";
        }
        return has(failure, ConnectException.class) || has(failure, HttpTimeoutException.class)
                ? "no connection could be made"
                : "the connection broke";
    }

    private static boolean has(Throwable failure, Class<?> kind) {
        return causes(failure, kind).findAny().isPresent();
    }

    private static <T> Stream<T> causes(Throwable failure, Class<T> kind) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(kind::isInstance)
                .map(kind::cast);
    }
}
