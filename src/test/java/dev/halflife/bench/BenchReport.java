package dev.halflife.bench;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;

/**
 * A benchmark run, in the shape of its JSON report. The lists are appended to during the run.
 *
 * @param results every run of every scenario, in the order measured
 */
@JsonIgnoreProperties(value = "medians", allowGetters = true)
record BenchReport(Map<String, String> setting, List<BenchResult> results, List<String> failures) {
    private static final ObjectMapper JSON = new ObjectMapper();

    static BenchReport begin(MeasuredOperator measured, List<Scenario> scenarios) throws IOException {
        Map<String, String> setting = new LinkedHashMap<>();
        setting.put("started", Instant.now().truncatedTo(ChronoUnit.SECONDS).toString());
        setting.put("group", measured.group());
        setting.put("cores", Integer.toString(Runtime.getRuntime().availableProcessors()));
        setting.put("processor", fact("/proc/cpuinfo", "model name"));
        setting.put("memory", fact("/proc/meminfo", "MemTotal"));
        setting.put(
                "load at the start", Files.readString(Path.of("/proc/loadavg")).split(" ", -1)[0]);
        setting.put("java", Runtime.version().toString());
        if (measured.launcher() instanceof Launcher.Jar jar) {
            setting.put("operator's java", operatorRuntime());
            if (!jar.javaOptions().isEmpty()) {
                setting.put("added JVM options", String.join(" ", jar.javaOptions()));
            }
        }
        if (scenarios.stream().anyMatch(scenario -> scenario.kind() == Scenario.Kind.CERT_MANAGER)) {
            setting.put("cert-manager", CertManager.description());
        }
        return new BenchReport(setting, new ArrayList<>(), new ArrayList<>());
    }

    /** {@code hack/bench} names the image's {@code /app} folder in a property, unless it was given a jar. */
    private static String operatorRuntime() throws IOException {
        String app = System.getProperty("bench.app", "");
        if (app.isEmpty()) {
            return Runtime.version() + ", this machine's, with deploy/jvm.options";
        }
        var release = new Properties();
        release.load(new StringReader(Files.readString(Path.of(app, "runtime", "release"))));
        return release.getProperty("JAVA_VERSION", "unknown").replace("\"", "")
                + ", the image's runtime, with its options and AOT cache";
    }

    private static String fact(String file, String name) throws IOException {
        return Files.readAllLines(Path.of(file)).stream()
                .filter(line -> line.startsWith(name))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse("unknown");
    }

    @JsonProperty
    List<BenchResult> medians() {
        return Medians.of(results);
    }

    static BenchReport read(Path file) throws IOException {
        return JSON.readValue(file.toFile(), BenchReport.class);
    }

    void write(Path file) throws IOException {
        Files.writeString(file, JSON.writerWithDefaultPrettyPrinter().writeValueAsString(this) + "\n");
    }
}
