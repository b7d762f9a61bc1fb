package dev.halflife.testbed;

import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Finds the pinned programs and CRDs, installing each on first use. */
public final class Tools {
    private static final Map<String, String> FOUND = new HashMap<>();

    private Tools() {}

    public static synchronized String path(String name) {
        return FOUND.computeIfAbsent(name, Tools::install);
    }

    private static String install(String name) {
        ProcessBuilder tools = new ProcessBuilder("hack/tools", name).redirectError(Redirect.INHERIT);
        return Path.of(Command.run(tools, "").outputOrThrow().strip(), name).toString();
    }
}
