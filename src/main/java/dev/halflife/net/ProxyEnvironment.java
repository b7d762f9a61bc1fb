package dev.halflife.net;

import static java.util.Objects.requireNonNullElse;

import dev.halflife.pki.IpRange;
import dev.halflife.pki.PkiException;
import java.net.URI;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * Selects a proxy from {@code HTTPS_PROXY}, {@code HTTP_PROXY} and {@code NO_PROXY}, by the same rules as
 * kubectl and other Go programs.
 */
public final class ProxyEnvironment {
    public static final ProxyEnvironment SYSTEM = new ProxyEnvironment(System.getenv());

    private final Map<String, String> variables;

    public ProxyEnvironment(Map<String, String> variables) {
        this.variables = variables;
    }

    /** Returns empty for a direct connection. Throws if the proxy that applies is of an unsupported kind. */
    public Optional<HttpProxy> proxyFor(URI target) {
        boolean secure = "https".equals(target.getScheme());
        String variable = secure ? "HTTPS_PROXY" : "HTTP_PROXY";
        if (value(variable).isEmpty()) {
            return Optional.empty();
        }
        String host = requireNonNullElse(target.getHost(), "")
                .toLowerCase(Locale.ROOT)
                .replaceAll("^\\[|]$", "");
        int port = target.getPort() >= 0 ? target.getPort() : secure ? 443 : 80;
        boolean direct = host.equals("localhost")
                || Arrays.stream((value("NO_PROXY") + ",127.0.0.0/8,::1")
                                .toLowerCase(Locale.ROOT)
                                .split(","))
                        .anyMatch(entry -> exempts(entry.strip(), host, port));
        return direct ? Optional.empty() : Optional.of(HttpProxy.parse(variable, value(variable)));
    }

    private String value(String variable) {
        String upper = variables.getOrDefault(variable, "");
        return (upper.isEmpty() ? variables.getOrDefault(variable.toLowerCase(Locale.ROOT), "") : upper).strip();
    }

    private static boolean exempts(String entry, String host, int port) {
        if (entry.equals("*")) {
            return true;
        }
        String name = IpRange.isAddress(entry) || !entry.endsWith(":" + port)
                ? entry
                : entry.substring(0, entry.lastIndexOf(':')).replaceAll("^\\[|]$", "");
        if (IpRange.isAddress(host)) {
            try {
                return IpRange.parse(name).contains(host);
            } catch (PkiException e) {
                return false;
            }
        }
        String domain = name.startsWith("*.") ? name.substring(1) : name;
        return !domain.isEmpty()
                && (domain.startsWith(".") ? host.endsWith(domain) : ("." + host).endsWith("." + domain));
    }
}
