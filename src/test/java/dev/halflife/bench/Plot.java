package dev.halflife.bench;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Plots Ready Certificates over time as SVG, with a panel for each {@link Floor} and the {@link Burst}s beside it. */
final class Plot {
    private static final int PANEL = 320;
    private static final int LEFT = 55;
    private static final int WIDTH = 245;
    private static final int TOP = 35;
    private static final int HEIGHT = 180;
    private static final int BOTTOM = TOP + HEIGHT;

    private enum Line {
        OPERATOR("operator", "stroke=\"#0b62c4\""),
        CERT_MANAGER("cert-manager", "stroke=\"#c2570c\" stroke-dasharray=\"2 2\""),
        FLOOR("floor", "stroke=\"#777\" stroke-dasharray=\"5 3\"");

        private final String label;
        private final String style;

        Line(String label, String style) {
            this.label = label;
            this.style = style;
        }

        static Line of(BenchResult result) {
            if (result.name().startsWith("floor")) {
                return FLOOR;
            }
            return result.name().startsWith("cert-manager") ? CERT_MANAGER : OPERATOR;
        }
    }

    private final StringBuilder svg = new StringBuilder();

    private Plot() {}

    static String of(BenchReport report) {
        Map<String, List<BenchResult>> panels = report.medians().stream()
                .filter(result -> !result.curve().isEmpty())
                .collect(Collectors.groupingBy(Plot::floorName, LinkedHashMap::new, Collectors.toList()));
        // A floor is alone if its scenario failed or has no curve.
        panels.values().removeIf(results -> results.stream().allMatch(result -> Line.of(result) == Line.FLOOR));
        if (panels.isEmpty()) {
            throw new IllegalArgumentException("There is nothing to plot: the run has no burst or rsa scenario.");
        }
        var plot = new Plot();
        plot.add(
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%1$d\" height=\"285\" viewBox=\"0 0 %1$d 285\" font-family=\"sans-serif\" font-size=\"12\">",
                PANEL * panels.size());
        plot.add("<title>Ready Certificates against time, from a cold start</title>");
        plot.add("<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>");
        int x = 0;
        for (List<BenchResult> results : panels.values()) {
            plot.add("<g transform=\"translate(%d)\">", x);
            plot.panel(results);
            plot.add("</g>");
            x += PANEL;
        }
        plot.legend(panels.values().stream()
                .flatMap(List::stream)
                .map(Line::of)
                .distinct()
                .sorted()
                .toList());
        plot.add("</svg>");
        return plot.svg.toString();
    }

    private static String floorName(BenchResult result) {
        return result.name().replaceFirst("^rsa:", "floor-rsa:").replaceFirst("^(burst|cert-manager):", "floor:");
    }

    /** Returns an axis step of 1, 2 or 5 times a power of ten, so that at most six steps cover {@code span}. */
    static double step(double span) {
        double power = Math.pow(10, Math.floor(Math.log10(span / 6)));
        return power
                * IntStream.of(1, 2, 5, 10)
                        .filter(times -> 6 * times * power >= span)
                        .findFirst()
                        .orElse(10);
    }

    private void panel(List<BenchResult> results) {
        BenchResult burst = results.get(0);
        double longest =
                Statistics.max(results.stream().map(BenchResult::seconds).toList());
        double step = step(longest);
        int steps = (int) Math.ceil(longest / step);
        String key = burst.name().contains("rsa:") ? "RSA-2048" : "ECDSA";
        text(
                LEFT + WIDTH / 2.0,
                20,
                "middle",
                String.format(Locale.ROOT, "Ready, of %,d with %s", burst.certificates(), key));
        for (int i = 0; i <= 4; i++) {
            double y = BOTTOM - HEIGHT * i / 4.0;
            add("<path d=\"M%d %.1fh%d\" stroke=\"#ddd\"/>", LEFT, y, WIDTH);
            text(LEFT - 6, y + 4, "end", ResultTable.number(burst.certificates() * i / 4.0));
        }
        for (int i = 0; i <= steps; i++) {
            text(LEFT + (double) WIDTH * i / steps, BOTTOM + 16, "middle", ResultTable.number(i * step));
        }
        text(LEFT + WIDTH / 2.0, BOTTOM + 33, "middle", "seconds from the launch");
        results.forEach(result -> line(result, steps * step));
    }

    private void line(BenchResult result, double span) {
        var first = new BenchResult.Point(result.curve().get(0).seconds(), 0);
        String points = Stream.concat(Stream.of(new BenchResult.Point(0, 0), first), result.curve().stream())
                .map(point -> String.format(
                        Locale.ROOT,
                        "%.1f,%.1f",
                        LEFT + WIDTH * point.seconds() / span,
                        BOTTOM - (double) HEIGHT * point.ready() / result.certificates()))
                .collect(Collectors.joining(" "));
        add("<polyline fill=\"none\" stroke-width=\"2\" %s points=\"%s\"/>", Line.of(result).style, points);
    }

    private void legend(List<Line> lines) {
        int x = 20;
        for (Line line : lines) {
            add("<path d=\"M%d 268h22\" stroke-width=\"2\" %s/>", x, line.style);
            text(x + 28, 272, "start", line.label);
            x += 40 + 7 * line.label.length();
        }
    }

    private void text(double x, double y, String anchor, String text) {
        add("<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>", x, y, anchor, text);
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
