package dev.halflife.bench;

import dev.halflife.testbed.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** cert-manager as an operator to measure: its own controllers, started by {@code hack/go/cert-manager}. */
final class CertManager {
    private static final String REQUIREMENT = "require github.com/cert-manager/cert-manager ";

    private CertManager() {}

    /** Compiles the program if this machine has not done so yet, which takes minutes. */
    static MeasuredOperator install() {
        String quoted = "'" + Tools.path("cert-manager").replace("'", "'\\''") + "'";
        return new MeasuredOperator(
                "cert-manager.io",
                Optional.of(Path.of(Tools.path("cert-manager-crds"))),
                new Launcher.Shell(quoted + " -approve"));
    }

    static String description() throws IOException {
        String version = Files.readAllLines(Path.of("hack/go/cert-manager/go.mod")).stream()
                .filter(line -> line.startsWith(REQUIREMENT))
                .map(line -> line.substring(REQUIREMENT.length()))
                .findFirst()
                .orElse("unknown version");
        return version + ", its controllers in hack/go/cert-manager, without its webhook";
    }
}
