package dev.halflife.api;

/** What is wrong and what to do about it, in words that are safe for a status, an Event or a log line. */
public record Problem(Reason reason, String message) {
    private static final int LONGEST = 900;

    public Problem {
        message = printable(message, LONGEST);
    }

    /** Makes text from outside one line, with nothing that a terminal would act on. */
    public static String printable(String text, int longest) {
        String line = text.replaceAll("[\\p{Cc}\\p{Cf}\\p{Z}]+", " ").strip();
        return line.length() <= longest ? line : line.substring(0, longest - 3) + "...";
    }

    public Problem prefixed(String context) {
        return new Problem(reason, context + " " + message);
    }
}
