package dev.halflife.bench;

import java.util.Locale;

/** Formats a benchmark report as a table for the terminal. */
final class ResultTable {
    private static final String ROW = "%-18s %8s %9s %10s %9s %11s %7s %7s %9s%n";

    private ResultTable() {}

    static String of(BenchReport report) {
        var text = new StringBuilder();
        report.setting().forEach((name, value) -> text.append(name + ": " + value + "\n"));
        text.append('\n')
                .append(ROW.formatted(
                        "",
                        "seconds",
                        "a second",
                        "API writes",
                        "API reads",
                        "Vault calls",
                        "tokens",
                        "CPU s",
                        "peak MiB"));
        report.medians().forEach(result -> text.append(row(result)));
        text.append(
                "\nCosts count from the launch of the process, so they include what a scenario issues to prepare.\n");
        if (report.medians().size() < report.results().size()) {
            text.append("Where a scenario ran several times, each figure is the median of its runs.\n");
        }
        for (BenchResult result : report.medians()) {
            if (!result.figures().isEmpty()) {
                text.append('\n').append(result.name()).append('\n');
                result.figures().forEach((name, value) -> text.append("  %-40s %9s%n".formatted(name, number(value))));
            }
        }
        report.failures().forEach(failure -> text.append("\nFAILED " + failure + "\n"));
        return text.toString();
    }

    private static String row(BenchResult result) {
        Cost cost = result.cost();
        return ROW.formatted(
                result.name(),
                number(result.seconds()),
                result.certificates() > 1 ? number(result.rate()) : "-",
                cost.writes(),
                Cost.total(cost.apiReads()),
                cost.vaultCalls() == null ? "-" : Long.toString(Cost.total(cost.vaultCalls())),
                cost.vaultTokens(),
                number(cost.cpuSeconds()),
                cost.peakMebibytes() == null ? "-" : number(cost.peakMebibytes()));
    }

    /** Formats {@code value} with about three significant digits, or without decimals if it is a whole number. */
    static String number(double value) {
        double size = Math.abs(value);
        String format = value == Math.rint(value) || size >= 100 ? "%.0f" : size >= 10 ? "%.1f" : "%.2f";
        return String.format(Locale.ROOT, format, value);
    }
}
