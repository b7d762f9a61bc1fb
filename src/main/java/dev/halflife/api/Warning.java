package dev.halflife.api;

import java.util.List;

/** Something that deserves a look but stops nothing. Code goes by its type, so that the text is free to change. */
public record Warning(Type type, String text) {
    static final String TYPES = "The type of each warning, in the same order. Absent if all are Other.";

    public enum Type {
        Other,
        CertificateExpiring,
        CAExpiring,
        CALost,
        UnknownParameter,
        PodNeverUpdated,
        RevocationPending
    }

    public static Warning other(String text) {
        return new Warning(Type.Other, text);
    }

    public static List<String> texts(List<Warning> warnings) {
        return warnings.stream().map(Warning::text).toList();
    }

    /** As a status holds them. They are strings there, so that a later release's type does not make the status unreadable. */
    public static List<String> types(List<Warning> warnings) {
        return warnings.stream().allMatch(warning -> warning.type == Type.Other)
                ? List.of()
                : warnings.stream().map(warning -> warning.type.name()).toList();
    }
}
