package dev.halflife.testbed;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The files and settings of an image that was built on an empty base. This machine's glibc stands in for the base. */
public record Image(Path root, JsonNode config) {
    private static final Pattern LOADED = Pattern.compile("/\\S+");
    private static final List<String> BESIDE_LIBC = List.of("libm.so.6", "libdl.so.2", "libpthread.so.0", "librt.so.1");

    /** Pulls the image for this machine's architecture, and unpacks it into the empty folder {@code root}. */
    public static Image pull(String reference, Path root) {
        String platform = "--platform=linux/" + ownArchitecture();
        String crane = Tools.path("crane");
        run(
                "sh",
                "-c",
                "\"$0\" export \"$1\" \"$2\" | tar -xpf - -C \"$3\"",
                crane,
                platform,
                reference,
                root.toString());
        return new Image(
                root, Yaml.parse(run(crane, "config", platform, reference)).path("config"));
    }

    public static String ownArchitecture() {
        return System.getProperty("os.arch").replace("aarch64", "arm64");
    }

    /**
     * Returns a command that runs the entry point with {@code arguments}, as the image's user and with no capabilities.
     * It sees only the image, glibc, {@code mounted} and the kernel's folders, and can write only in {@code /dev}.
     * {@code environment} is that of a container's spec. The JVM is the child of the command's process.
     */
    public List<String> command(List<String> arguments, JsonNode environment, List<Path> mounted) {
        String[] user = config.path("User").asText().split(":", -1);
        List<String> command = new ArrayList<>(List.of(Tools.path("bwrap"), "--die-with-parent", "--unshare-user"));
        command.addAll(List.of("--uid", user[0], "--gid", user[1], "--cap-drop", "ALL", "--dev", "/dev"));
        command.addAll(List.of("--ro-bind", root.resolve("app").toString(), "/app"));
        Stream.of(glibc(), mounted, List.of(Path.of("/proc"), Path.of("/sys")))
                .flatMap(List::stream)
                .forEach(path -> command.addAll(List.of("--ro-bind", path.toString(), path.toString())));
        environment.forEach(variable -> command.addAll(List.of(
                "--setenv",
                variable.path("name").asText(),
                variable.path("value").asText())));
        command.addAll(List.of(
                "--remount-ro", "/", "--chdir", config.path("WorkingDir").asText()));
        config.path("Entrypoint").forEach(word -> command.add(word.asText()));
        command.addAll(arguments);
        return command;
    }

    /** Returns the dynamic loader and glibc's libraries, where this machine keeps them. */
    private static List<Path> glibc() {
        return LOADED.matcher(run("ldd", "/bin/sh"))
                .results()
                .map(found -> Path.of(found.group()))
                .flatMap(file -> file.endsWith("libc.so.6")
                        ? Stream.concat(Stream.of(file), BESIDE_LIBC.stream().map(file::resolveSibling))
                        : Stream.of(file).filter(loader -> loader.toString().contains("/ld-")))
                .toList();
    }

    private static String run(String... command) {
        return Command.run(new ProcessBuilder(command).redirectErrorStream(true), "")
                .outputOrThrow();
    }
}
