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

/** The packaged operator in its own process, with only the shipped RBAC permissions. */
public final class Operator {
    public static final String NAMESPACE = "halflife-system";
    public static final String SERVICE_ACCOUNT = "halflife";

    /** Set as the operator's {@code VAULT_TOKEN}, where Vault libraries look. The operator must never send it. */
    public static final String AMBIENT_TOKEN = "ambient-token-of-the-operator";

    private final Sandbox sandbox;
    private final String name;
    private final Path kubeconfig;
    private final List<String> command;
    private final Map<String, String> environment = new ConcurrentHashMap<>();
    private final String address = Ports.freeAddress();
    private final Http http = Http.plain(address);
    private volatile Daemon daemon;

    /** {@code command} must omit {@code --listen}, which is added here with a free loopback port. */
    Operator(Sandbox sandbox, String name, Path kubeconfig, List<String> command) {
        this.sandbox = sandbox;
        this.name = name;
        this.kubeconfig = kubeconfig;
        this.command = Stream.concat(command.stream(), Stream.of("--listen=" + address))
                .toList();
    }

    static List<String> fromTheJar(Path checkout, String... flags) {
        return onThisJava(
                checkout, Stream.concat(Stream.of("run"), Stream.of(flags)).toList());
    }

    static List<String> onThisJava(Path checkout, List<String> arguments) {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        return Stream.concat(
                        Stream.of(
                                java,
                                "@" + checkout.resolve("deploy/jvm.options"),
                                // The chart's memory limit.
                                "-XX:MaxRAM=512m",
                                "-jar",
                                checkout.resolve("target/halflife.jar").toString()),
                        arguments.stream())
                .toList();
    }

    /** Starts the operator unless it is running, and waits until it is ready. */
    public void start() {
        if (isRunning()) {
            return;
        }
        environment.putAll(Map.of("KUBECONFIG", kubeconfig.toString(), "VAULT_TOKEN", AMBIENT_TOKEN));
        daemon = sandbox.launch(name, command, environment);
        daemon.awaitUp(() -> statusOf("/readyz") == 200);
    }

    /** Waits until one of {@code replicas} is the leader, and returns it. */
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

    /** Returns whether the running process has won the leader election. A process that loses the Lease exits. */
    public boolean leads() {
        String log = log();
        return log.lastIndexOf("Leading") > log.lastIndexOf("is starting against") && isRunning();
    }

    public long pid() {
        return daemon.process().pid();
    }

    /** Waits until the process exits by itself, and returns the exit code. */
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

    /** Restarts the operator with these environment variables, which replace any given before. */
    public void restartWith(Map<String, String> variables) {
        stop();
        environment.clear();
        environment.putAll(variables);
        start();
    }

    /** Returns the base URL of the operator's health checks. */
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

    /** Returns all that the operator has printed, earlier runs included. */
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

    /** Returns the process's resident memory. Works only on Linux. */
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
