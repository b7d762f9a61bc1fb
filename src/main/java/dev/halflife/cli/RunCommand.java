package dev.halflife.cli;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

@Command(
        name = "run",
        description = "Runs the operator against the cluster in KUBECONFIG, or the one that this pod is in.",
        sortOptions = false)
final class RunCommand implements Callable<Integer> {
    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = ListenAddress.class,
            description =
                    "Where /healthz and /readyz are served. An empty host means every address. Default: 127.0.0.1:8080.")
    private InetSocketAddress listen = new InetSocketAddress(InetAddress.getLoopbackAddress(), 8080);

    @Option(
            names = "--system-namespace",
            paramLabel = "NAME",
            description =
                    "Where cluster-scoped kinds find their Secrets and ServiceAccounts. Default: ${DEFAULT-VALUE}.")
    private String systemNamespace = "halflife-system";

    @Option(names = "--log-format", paramLabel = "FORMAT", description = "text (the default) or json.")
    private Logging.Format logFormat = Logging.Format.TEXT;

    @Option(names = "--log-level", paramLabel = "LEVEL", description = "debug, info (the default), warn or error.")
    private Logging.Threshold logLevel = Logging.Threshold.INFO;

    @Override
    public Integer call() {
        Logging.configure(logFormat, logLevel);
        return new Lifecycle(new Settings(listen, systemNamespace)).run();
    }

    static final class ListenAddress implements ITypeConverter<InetSocketAddress> {
        private static final Pattern FORM = Pattern.compile("\\[?(.*?)]?:([0-9]{1,5})");

        @Override
        public InetSocketAddress convert(String text) {
            Matcher parts = FORM.matcher(text);
            if (!parts.matches() || Integer.parseInt(parts.group(2)) > 65_535) {
                throw new TypeConversionException("expected HOST:PORT, such as 127.0.0.1:8080 or :8080");
            }
            int port = Integer.parseInt(parts.group(2));
            return parts.group(1).isEmpty() ? new InetSocketAddress(port) : new InetSocketAddress(parts.group(1), port);
        }
    }
}
