package dev.halflife.cli;

import static java.util.Objects.requireNonNullElse;

import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "halflife",
        description = "Keeps short-lived certificates from Vault in Kubernetes Secrets.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Halflife.BuiltVersion.class,
        subcommands = RunCommand.class)
public final class Halflife {
    private Halflife() {}

    public static CommandLine commandLine() {
        return new CommandLine(new Halflife())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false);
    }

    static String version() {
        return requireNonNullElse(Halflife.class.getPackage().getImplementationVersion(), "(not packaged)");
    }

    static final class BuiltVersion implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"halflife " + version()};
        }
    }
}
