package dev.halflife.api;

import java.util.List;
import java.util.regex.Pattern;

/** What is wrong and what to do about it, in words that are safe for a status, an Event or a log line. */
public record Problem(Reason reason, String message) {
    private static final int LONGEST = 900;
    private static final int MOST_NAMED = 3;
    private static final Pattern BLANK_OR_CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Z}]+");

    public Problem {
        message = printable(message, LONGEST);
    }

    /** Makes text from outside one line, with nothing that a terminal would act on. */
    public static String printable(String text, int longest) {
        String line = BLANK_OR_CONTROL.matcher(text).replaceAll(" ").strip();
        return line.length() <= longest ? line : line.substring(0, longest - 3) + "...";
    }

    /** The first few names, and how many more there are. */
    public static String few(List<String> names) {
        String first = String.join(", ", names.subList(0, Math.min(names.size(), MOST_NAMED)));
        return names.size() > MOST_NAMED ? "%s and %d more".formatted(first, names.size() - MOST_NAMED) : first;
    }

    public Problem prefixed(String context) {
        return new Problem(reason, context + " " + message);
    }
}
