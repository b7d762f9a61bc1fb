package dev.halflife.net;

import static java.util.Objects.requireNonNullElse;

import dev.halflife.api.Problem;
import dev.halflife.api.ProblemException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/** Explains, in words for users, why an HTTP request got no response. */
public final class ConnectionErrors {
    /**
     * The message for plain HTTP sent to a TLS port. The server either returns 400 or closes the connection, depending
     * on timing, and both cases must give the same message.
     */
    public static final String REFUSES_PLAIN_HTTP =
            "it breaks off plain HTTP, so the address may have to start with https://";

    private static final Pattern CLASS_NAME = Pattern.compile("(?:[a-z]{1,20}\\.){1,9}[A-Z]\\w{1,60}:? ?");
    private static final DateTimeFormatter JDK_DATE =
            DateTimeFormatter.ofPattern("'Not'['After']['Before']': 'EEE MMM dd HH:mm:ss zzz yyyy", Locale.US);

    private ConnectionErrors() {}

    /** Returns the {@link ProblemException} among the causes, if one of our own checks aborted the request. */
    public static Optional<ProblemException> findProblem(Throwable failure) {
        return causes(failure, ProblemException.class).findFirst();
    }

    /** Returns what is wrong with the server's certificate, or empty if the failure has another cause. */
    public static Optional<String> describeTlsTrustFailure(Throwable failure) {
        if (!has(failure, CertificateException.class)) {
            return Optional.empty();
        }
        if (has(failure, CertPathBuilderException.class)) {
            return Optional.of("its CA is unknown. Put that CA into caBundle.");
        }
        Throwable cause =
                causes(failure, Throwable.class).reduce((outer, inner) -> inner).orElseThrow();
        String said = requireNonNullElse(cause.getMessage(), "it fails verification.");
        if (cause instanceof CertificateExpiredException) {
            return Optional.of("it expired at %s. Renew it.".formatted(dateIn(said)));
        }
        if (cause instanceof CertificateNotYetValidException) {
            return Optional.of("it is not valid before %s. Check the clocks.".formatted(dateIn(said)));
        }
        return Optional.of(CLASS_NAME.matcher(Problem.printable(said, 200)).replaceAll(""));
    }

    /** Parses the date from a validity exception's message, the only place where the JDK reports it. */
    private static String dateIn(String message) {
        try {
            return ZonedDateTime.parse(message, JDK_DATE).toInstant().toString();
        } catch (DateTimeParseException e) {
            return Problem.printable(message, 60);
        }
    }

    static String describe(URI uri, Throwable failure) {
        if (anyMessageContains(failure, "unrecognized SSL message")) {
            return "it does not speak TLS on that port";
        }
        if (has(failure, SSLException.class)) {
            return "the TLS handshake failed; it may demand a client certificate";
        }
        if (failure instanceof BlockingHttpClient.TunnelRefusedException) {
            return "the proxy in HTTPS_PROXY does not connect to it";
        }
        if (failure instanceof ConnectException
                || failure instanceof NoRouteToHostException
                || failure instanceof UnknownHostException
                || failure instanceof SocketTimeoutException) {
            return "no connection could be made";
        }
        return "http".equals(uri.getScheme()) ? REFUSES_PLAIN_HTTP : "the connection broke";
    }

    private static boolean anyMessageContains(Throwable failure, String words) {
        return causes(failure, Throwable.class)
                .anyMatch(cause -> String.valueOf(cause.getMessage()).contains(words));
    }

    private static boolean has(Throwable failure, Class<?> kind) {
        return causes(failure, kind).findAny().isPresent();
    }

    /** Returns the exceptions of type {@code kind} among {@code failure} and its causes, outermost first. */
    public static <T> Stream<T> causes(Throwable failure, Class<T> kind) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(kind::isInstance)
                .map(kind::cast);
    }
}
