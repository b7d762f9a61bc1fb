package dev.halflife.inspect;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.halflife.inspect.Explanation.Step;
import dev.halflife.pod.SourceUse;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** An explanation as text. */
public record ExplainPage(Explanation explanation, Instant now) {
    private static final String INDENT = " ".repeat(9);
    private static final int MOST_PODS = 20;

    public List<Text> lines() {
        List<Text> lines = new ArrayList<>(heading());
        lines.add(Text.EMPTY);
        Map<String, Ref> said = new HashMap<>();
        for (Step step : explanation.steps()) {
            lines.add(mark(step).then(step.object().describe()).then(Ink.RED, reason(step)));
            Ref earlier =
                    step.fails() && step.reason() != null ? said.putIfAbsent(step.message(), step.object()) : null;
            lines.addAll(Figures.wrapped(INDENT, earlier == null ? step.message() : "As " + earlier.describe() + "."));
            step.warnings().forEach(warning -> lines.addAll(Figures.wrapped(INDENT, "Warning: " + warning)));
        }
        lines.addAll(pods());
        if (!explanation.events().isEmpty()) {
            lines.add(Text.EMPTY);
            lines.add(Text.of(Ink.BOLD, "Recent Events"));
            explanation.events().forEach(event -> lines.addAll(event(event)));
        }
        lines.add(Text.EMPTY);
        Ref cause = explanation.cause();
        String advice = explanation.advice();
        if (cause == null || advice == null) {
            List<PodView> pods = requireNonNullElse(explanation.pods(), List.of());
            lines.addAll(
                    pods.stream().allMatch(PodView::getsRenewals)
                            ? List.of(Text.of("Nothing to do."))
                            : Figures.wrapped(
                                    "",
                                    "Mount the whole volume in the pods that never get a renewal, or name their workloads in rolloutRestartTargets."));
        } else {
            lines.add(Text.of(
                    Ink.BOLD,
                    "What to do about " + (cause.kind().equals("Lease") ? "the operator" : cause.describe())));
            lines.addAll(Figures.wrapped("  ", advice));
        }
        return lines;
    }

    private List<Text> heading() {
        CertificateView it = explanation.certificate();
        Text title = Text.of(Ink.BOLD, it.ref().describe() + ": ")
                .then(it.health().ink(), it.health().state().name());
        return it.notAfter() == null
                ? List.of(title)
                : List.of(
                        title,
                        it.bar(now)
                                .then(" renewal %s, expiry %s"
                                        .formatted(
                                                Figures.relative(it.renewalTime(), now),
                                                Figures.relative(it.notAfter(), now))));
    }

    private List<Text> pods() {
        List<PodView> pods = explanation.pods();
        if (pods == null || pods.isEmpty()) {
            return List.of();
        }
        var table = new Table();
        pods.stream()
                .limit(MOST_PODS)
                .forEach(pod -> table.add(
                        Text.of("  " + pod.name()),
                        Text.of(pod.uses().stream().map(ExplainPage::describe).collect(joining(", "))),
                        pod.getsRenewals()
                                ? Text.of(Ink.DIM, pod.restarted() ? "restarted at each renewal" : "")
                                : Text.of(Ink.YELLOW, "never gets a renewal")));
        List<Text> lines = new ArrayList<>(List.of(Text.EMPTY, Text.of(Ink.BOLD, "Pods that use the Secret")));
        lines.addAll(table.lines());
        if (pods.size() > MOST_PODS) {
            lines.add(Text.of("  and %d more, which -o json lists".formatted(pods.size() - MOST_PODS)));
        }
        return lines;
    }

    private static String describe(SourceUse.Way way) {
        return switch (way) {
            case Volume -> "volume";
            case ProjectedVolume -> "projected volume";
            case SubPath -> "subPath";
            case Environment -> "environment variable";
        };
    }

    private static Text mark(Step step) {
        return switch (step.result()) {
            case Ok -> Text.of(Ink.GREEN, "ok       ");
            case Problem -> Text.of(Ink.RED, "PROBLEM  ");
            case Unknown -> Text.of(Ink.DIM, "unknown  ");
        };
    }

    private static String reason(Step step) {
        return step.fails() && step.reason() != null ? ": " + step.reason() : "";
    }

    private List<Text> event(EventView event) {
        List<Text> lines = new ArrayList<>();
        lines.add(Text.of("  %s, %s: "
                        .formatted(
                                Figures.relative(event.time(), now),
                                event.object().describe()))
                .then(event.type().equals("Warning") ? Ink.YELLOW : Ink.PLAIN, event.reason()));
        boolean shownAbove =
                explanation.steps().stream().anyMatch(step -> step.message().equals(event.message()));
        if (!shownAbove) {
            lines.addAll(Figures.wrapped("    ", event.message()));
        }
        return lines;
    }
}
