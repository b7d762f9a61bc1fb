package dev.halflife.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "hack/bench",
        description = "Measures the operator on real servers. Run it on a machine that does nothing else.",
        sortOptions = false,
        footerHeading = "%nScenarios, with their usual sizes:%n",
        footer = {
            "  burst:1000         ECDSA Certificates wait, and the operator starts",
            "  cert-manager:1000  The same burst with cert-manager's controllers",
            "  restart:1000       A burst, then a restart. The default run has restart:10000",
            "  rsa:300            A burst with RSA-2048",
            "  steady:2000        How late two-minute certificates are renewed",
            "  latency:100        From apply to Secret, after ten times as many were issued",
            "  rotation:1000      A root rotation over up to 100 namespaces",
            "  clutter:5000       Starts without and with unrelated Secrets of 100 KB",
            "  pods:10000         The same with pods of 10 KB, which it has to watch",
            "  requests:1000      A burst of PodCertificateRequests",
            "  fairness:1000      How late renewals are during a burst of first issuances",
            "  shards:1000        Two shards and the unsharded process",
            "",
            "Name a scenario three times for the medians of three runs, each against its own",
            "floor. The first runs of all scenarios share their floors, as do the second.",
            "Of an even number of values, the lower middle one counts."
        })
public final class BenchCommand implements Callable<Integer> {
    @Parameters(paramLabel = "SCENARIO[:SIZE]", description = "What to run. Default: all.")
    private List<String> names = new ArrayList<>();

    @Option(names = "--out", paramLabel = "FILE", description = "Writes the results as JSON, after each scenario.")
    private Path out;

    @Option(names = "--svg", paramLabel = "FILE", description = "Plots the cold bursts.")
    private Path svg;

    @Option(names = "--from", paramLabel = "FILE", description = "Runs nothing: shows and plots what --out wrote.")
    private Path from;

    @Option(
            names = "--jar",
            paramLabel = "FILE",
            description = "Measures this jar on this machine's Java, with deploy/jvm.options."
                    + " Default: the checkout as the image runs it, with the image's Java and AOT cache.")
    private Path jar = Path.of("target/halflife.jar").toAbsolutePath();

    @Option(
            names = "--java-option",
            paramLabel = "OPTION",
            description = "Follows the operator's own JVM options. Repeatable.")
    private List<String> javaOptions = new ArrayList<>();

    @Option(names = "--jfr", paramLabel = "FOLDER", description = "Keeps a flight recording of each process.")
    private Path jfr;

    @Option(
            names = "--group",
            paramLabel = "GROUP",
            description = "Measures the operator of this API group, which you start when asked.")
    private String group;

    @Option(
            names = "--crds",
            paramLabel = "PATH",
            description = "That operator's CRDs. Default: you are asked to apply them.")
    private Path crds;

    @Option(
            names = "--operator-command",
            paramLabel = "COMMAND",
            description = "Starts that operator for you: sh runs it in the checkout, with KUBECONFIG set.")
    private String operatorCommand;

    @Option(names = "--help", usageHelp = true, description = "Shows this.")
    boolean help;

    public static void main(String[] args) {
        Path caller = Path.of(System.getProperty("bench.caller", "")).toAbsolutePath();
        System.exit(new CommandLine(new BenchCommand())
                .setExpandAtFiles(false)
                .registerConverter(Path.class, caller::resolve)
                .setExecutionExceptionHandler((e, command, parsed) -> {
                    System.err.println("error: " + (e instanceof IllegalArgumentException ? e.getMessage() : e));
                    return 2;
                })
                .execute(args));
    }

    @Override
    public Integer call() throws IOException {
        BenchReport report = from == null ? measure() : BenchReport.read(from);
        System.out.print(ResultTable.of(report));
        if (svg != null) {
            Files.writeString(svg, Plot.of(report));
        }
        return report.failures().isEmpty() ? 0 : 1;
    }

    private BenchReport measure() throws IOException {
        var measured = new MeasuredOperator(
                group == null ? MeasuredOperator.OUR_GROUP : group, Optional.ofNullable(crds), launcher());
        List<Scenario> scenarios = Scenario.parse(names, measured.launcher() instanceof Launcher.Jar);
        for (Path file : Arrays.asList(out, svg)) {
            if (file != null) {
                Files.createDirectories(file.getParent());
            }
        }
        Map<Scenario, Integer> runs = new HashMap<>();
        Map<Integer, Floor> floors = new HashMap<>();
        BenchReport report = BenchReport.begin(measured, scenarios);
        for (Scenario scenario : scenarios) {
            int run = runs.merge(scenario.countsAs(), 1, Integer::sum);
            Floor floor = floors.computeIfAbsent(run, unused -> new Floor());
            Progress.say("== " + scenario + (run == 1 ? "" : ", run " + run));
            try {
                scenario.run(measured, floor, report.results()::add);
            } catch (RuntimeException e) {
                report.failures().add(scenario + ": " + e);
                Progress.say("%s failed, see target/testbed/bench-*: %s".formatted(scenario, e));
            }
            if (out != null) {
                report.write(out);
            }
        }
        Progress.say("Done");
        return report;
    }

    private Launcher launcher() throws IOException {
        if (group == null && operatorCommand == null) {
            if (!Files.isRegularFile(jar)) {
                throw new IllegalArgumentException("There is no jar at " + jar + ".");
            }
            return new Launcher.Jar(
                    jar, javaOptions, jfr == null ? Optional.empty() : Optional.of(Files.createDirectories(jfr)));
        }
        if (jfr != null || !javaOptions.isEmpty()) {
            throw new IllegalArgumentException("--jfr and --java-option do not go with --group or --operator-command.");
        }
        return operatorCommand == null ? new Launcher.ByHand() : new Launcher.Shell(operatorCommand);
    }
}
