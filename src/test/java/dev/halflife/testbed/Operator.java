package dev.halflife.testbed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The packaged operator in a process of its own, with no rights but those that ship. */
public final class Operator {
    public static final String NAMESPACE = "halflife-system";
    public static final String SERVICE_ACCOUNT = "halflife";

    /** In the operator's {@code VAULT_TOKEN}, where Vault libraries look. It must never be sent anywhere. */
    public static final String AMBIENT_TOKEN = "ambient-token-of-the-operator";

    private final Sandbox sandbox;
    private final String name;
    private final Path kubeconfig;
    private final List<String> command;
    private final Map<String, String> environment = new ConcurrentHashMap<>();
    private final String address = Ports.freeAddress();
    private final Http http = Http.plain(address);
    private volatile Daemon daemon;

    /** The command is all but {@code --listen}, for which it finds a free port on loopback. */
    Operator(Sandbox sandbox, String name, Path kubeconfig, List<String> command) {
        this.sandbox = sandbox;
        this.name = name;
        this.kubeconfig = kubeconfig;
        this.command = Stream.concat(command.stream(), Stream.of("--listen=" + address))
                .toList();
    }

    static List<String> fromTheJar(Path checkout, String... flags) {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        return Stream.concat(
                        Stream.of(
                                java,
                                "@" + checkout.resolve("deploy/jvm.options"),
                                // The chart's memory limit.
                                "-XX:MaxRAM=512m",
                                "-jar",
                                checkout.resolve("target/halflife.jar").toString(),
                                "run"),
                        Stream.of(flags))
                .toList();
    }

    /** Starts it unless it is running, and waits until it is ready. */
    public void start() {
        if (isRunning()) {
            return;
        }
        environment.putAll(Map.of("KUBECONFIG", kubeconfig.toString(), "VAULT_TOKEN", AMBIENT_TOKEN));
        daemon = sandbox.launch(name, command, environment);
        daemon.awaitUp(() -> statusOf("/readyz") == 200);
    }

    /** Waits until one of them leads, and returns it. */
    public static Operator awaitLeader(List<Operator> replicas) {
        return Wait.until(
                        "a leader among " + replicas,
                        () -> replicas.stream().filter(Operator::leads).findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    public boolean isRunning() {
        return daemon != null && daemon.process().isAlive();
    }

    /** Whether the present process has won the Lease. One that loses it exits. */
    public boolean leads() {
        String log = log();
        return log.lastIndexOf("Leading") > log.lastIndexOf("is starting against") && isRunning();
    }

    public long pid() {
        return daemon.process().pid();
    }

    /** Waits until it ends by itself, and returns the exit code. */
    public int awaitExit() {
        return daemon.awaitExit();
    }

    /** Sends SIGTERM and returns the exit code. */
    public int stop() {
        return daemon.terminate();
    }

    public void kill() {
        daemon.kill();
    }

    public void restart() {
        stop();
        start();
    }

    /** Starts it again with these environment variables in place of any that were given before. */
    public void restartWith(Map<String, String> variables) {
        stop();
        environment.clear();
        environment.putAll(variables);
        start();
    }

    /** Where it serves its health checks. */
    public String url() {
        return http.url();
    }

    public int statusOf(String path) {
        return http.get(path).status();
    }

    public String metrics() {
        return http.get("/metrics").orThrow().body();
    }

    public Path logFile() {
        return daemon.log();
    }

    /** All that it has printed, earlier runs included. */
    public String log() {
        return daemon.output();
    }

    public List<String> loadedClasses() {
        String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
        return Command.run(new ProcessBuilder(jcmd, Long.toString(pid()), "VM.class_hierarchy"), "")
                .outputOrThrow()
                .lines()
                .map(line -> line.replaceAll("^[-| ]+|/.*", ""))
                .toList();
    }

    /** Linux only. */
    public long residentMebibytes() {
        try {
            String status = Files.readString(Path.of("/proc/" + pid() + "/status"));
            return Long.parseLong(status.replaceAll("(?s).*VmRSS:\\s*(\\d+) kB.*", "$1")) / 1024;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public String toString() {
        return name;
    }
}
