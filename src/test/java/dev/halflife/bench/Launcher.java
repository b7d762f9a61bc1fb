package dev.halflife.bench;

import dev.halflife.testbed.Command;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Ports;
import dev.halflife.testbed.Testbed;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Starts an operator process. No implementation waits for the operator to be ready. */
sealed interface Launcher {
    RunningOperator launch(Testbed testbed, String name, List<String> flags);

    /**
     * Runs halflife with the JVM options and the RBAC that it ships with. If {@code hack/bench} names the image's
     * {@code /app} folder, that is what runs. Otherwise {@code jar} runs on this JVM's Java.
     */
    record Jar(Path jar, List<String> javaOptions, Optional<Path> recordings) implements Launcher {
        private static final String APP = System.getProperty("bench.app", "");

        @Override
        public RunningOperator launch(Testbed testbed, String name, List<String> flags) {
            String address = Ports.freeAddress();
            List<String> command = new ArrayList<>(
                    APP.isEmpty()
                            ? List.of(jdkTool("java"), "@deploy/jvm.options")
                            : List.of("env", "-C", APP, "runtime/bin/java", "@jvm.options", "@image.options"));
            command.addAll(javaOptions);
            if (recordings.isPresent() && javaOptions.stream().noneMatch(o -> o.contains("StartFlightRecording"))) {
                command.add("-XX:StartFlightRecording=settings=profile");
            }
            command.addAll(
                    List.of("-jar", APP.isEmpty() ? jar.toString() : "halflife.jar", "run", "--listen=" + address));
            command.addAll(flags);
            Path kubeconfig = testbed.cluster().kubeconfigFor(Operator.NAMESPACE, Operator.SERVICE_ACCOUNT);
            Instant launched = Instant.now();
            ProcessHandle process = testbed.run(name, command, kubeconfig).toHandle();
            return new RunningOperator(
                    process, launched, Optional.of(URI.create("http://" + address + "/metrics")), () -> {
                        // The operator halts on SIGTERM, which skips the JVM's own dump of the recording.
                        recordings.ifPresent(folder ->
                                dump(process, folder.resolve(testbed.logs().getFileName() + "-" + name + ".jfr")));
                        process.destroy();
                    });
        }

        private static void dump(ProcessHandle process, Path file) {
            var jcmd = new ProcessBuilder(
                    jdkTool("jcmd"), Long.toString(process.pid()), "JFR.dump", "filename=\"" + file + "\"");
            String said = Command.run(jcmd.redirectErrorStream(true), "").output();
            Progress.say(Files.exists(file) ? "Wrote " + file : "No flight recording: " + said);
        }

        private static String jdkTool(String name) {
            return Path.of(System.getProperty("java.home"), "bin", name).toString();
        }
    }

    /**
     * Runs any operator from a shell command, as cluster admin. The command must not fork,
     * because only its own process is measured.
     */
    record Shell(String command) implements Launcher {
        @Override
        public RunningOperator launch(Testbed testbed, String name, List<String> flags) {
            // The testbed's GOGC would inflate the memory use of an operator written in Go.
            List<String> shell = List.of("sh", "-c", "unset GOGC; exec " + command);
            Instant launched = Instant.now();
            ProcessHandle process =
                    testbed.run(name, shell, testbed.cluster().kubeconfig()).toHandle();
            return new RunningOperator(process, launched, Optional.empty(), process::destroy);
        }
    }

    /** Asks the user to start the operator. The process belongs to the user, so it is never sent a signal. */
    record ByHand() implements Launcher {
        @Override
        public RunningOperator launch(Testbed testbed, String name, List<String> flags) {
            String key = "Start the operator with KUBECONFIG=%s, then type its process ID:"
                    .formatted(testbed.cluster().kubeconfig());
            Optional<ProcessHandle> process = Optional.empty();
            while (process.isEmpty()) {
                String answer = Progress.ask(key);
                process = answer.matches("[0-9]{1,9}") ? ProcessHandle.of(Long.parseLong(answer)) : Optional.empty();
            }
            long pid = process.get().pid();
            return new RunningOperator(
                    process.get(),
                    RunningOperator.startOf(pid),
                    Optional.empty(),
                    () -> Progress.say("Stop process " + pid + " now."));
        }
    }
}
